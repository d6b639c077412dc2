// Turns a head tracker's OSC messages into yaw, pitch and roll on three control buses.
VEPTracker {
	var <server, <port, <path, <bus;
	var <>messageHandler, <>action, <invert, <angles, <numReceived = 0, <numMalformed = 0;
	var sensed, heading, mounting, responders, recording, recordingOrigin, replayer;

	*new { |server, port, path = '/tracker', messageHandler, invert|
		if(server.notNil and: { server.isKindOf(Server).not }) { VEPInputError("a tracker takes the server first, and then the port").throw };
		^super.newCopyArgs(server ? Server.default, port, path.asSymbol).prInit(messageHandler, invert)
	}

	kr { ^In.kr(bus.index, 3) }

	yaw { ^angles[0] }
	pitch { ^angles[1] }
	roll { ^angles[2] }

	invert_ { |axes|
		axes = if(axes.isString) { [axes] } { axes.asArray }.collect(_.asSymbol);
		axes.do { |axis|
			if(#[yaw, pitch, roll].includes(axis).not) {
				VEPInputError("cannot invert %: the axes are yaw, pitch and roll".format(axis.cs)).throw
			}
		};
		invert = axes;
	}

	// Turns the head by hand, until the next message.
	set { |yaw = 0, pitch = 0, roll = 0|
		angles = [yaw, pitch, roll].do { |angle| VEPInputError.checkNumber(angle, "an angle in degrees") };
		this.prSend;
		recording !? { recording.add(max(Main.elapsedTime - recordingOrigin, recording.duration), angles) };
		action.value(*angles);
	}

	// Takes the present orientation as straight ahead and level. Its yaw is put down to where the
	// listener faces and the rest to how the sensor sits on the head, so that the axes stay apart.
	recenter {
		heading = VEPRotation.fromDegrees(sensed[0]);
		mounting = VEPRotation.fromDegrees(0, sensed[1], sensed[2]);
		this.prFollow;
	}

	resetCenter {
		heading = mounting = nil;
		this.prFollow;
	}

	record { |startSeconds = 0|
		recordingOrigin = Main.elapsedTime - startSeconds;
		recording = VEPHeadPath([[startSeconds] ++ angles]);
	}

	stopRecording {
		var result = recording;
		recording = nil;
		^result
	}

	isRecording { ^recording.notNil }

	// While a path plays, the tracker's messages are counted but do not move the head.
	replay { |headPath, startSeconds = 0, action|
		headPath = VEPHeadPath.from(headPath);
		this.stopReplay;
		replayer = Routine {
			var now = startSeconds;
			this.set(*headPath.at(startSeconds));
			headPath.rows.do { |row|
				if(row[0] > startSeconds) {
					(row[0] - now).wait;
					now = row[0];
					this.set(*row.drop(1));
				}
			};
			replayer = nil;
			action.value(this);
		}.play(SystemClock);
	}

	stopReplay {
		var routine = replayer;
		replayer = nil;
		// A routine cannot stop itself from `action`, so it is stopped from outside.
		routine !? { if(routine === thisThread) { SystemClock.sched(0, { routine.stop; nil }) } { routine.stop } };
	}

	isReplaying { ^replayer.notNil }

	free {
		this.stopReplay;
		responders.do(_.free);
		responders = nil;
		CmdPeriod.remove(this);
		ServerBoot.remove(this, server);
		bus !? { bus.free };
		bus = nil;
	}

	doOnCmdPeriod { replayer = nil }

	// Booting starts the bus allocator afresh.
	doOnServerBoot {
		bus = Bus.control(server, 3);
		bus.setn(angles);
	}

	prInit { |argHandler, argInvert|
		messageHandler = argHandler;
		this.invert = argInvert;
		sensed = angles = [0, 0, 0];
		if(port.notNil and: { thisProcess.openUDPPort(port).not }) {
			VEPInputError("the tracker's port % is in use by another program".format(port)).throw
		};
		responders = [
			"" -> { |message| this.prReceive { this.prHandle(message) } },
			"/ypr" -> { |message| this.prReceive { if(message.size == 4) { message.drop(1) } } },
			"/quaternion" -> { |message| this.prReceive { if(message.size == 5) { message.drop(1) } } },
			"/recenter" -> { this.recenter }
		].collect { |pair| OSCFunc(pair.value, path.asString ++ pair.key, recvPort: port).fix };
		bus = Bus.control(server, 3);
		this.prSend;
		CmdPeriod.add(this);
		ServerBoot.add(this, server);
	}

	prSend { if(bus.notNil and: { server.serverRunning }) { bus.setn(angles) } }

	prHandle { |message|
		var values;
		if(messageHandler.isNil) { ^message.drop(1) };
		try { values = messageHandler.value(message) };
		^values
	}

	prReceive { |parse|
		var values = parse.value;
		var degrees = this.prDegrees(values);
		numReceived = numReceived + 1;
		if(degrees.isNil) { numMalformed = numMalformed + 1; ^this };
		sensed = #[yaw, pitch, roll].collect { |axis, i| if(invert.includes(axis)) { degrees[i].neg } { degrees[i] } };
		if(replayer.isNil) { this.prFollow };
	}

	// Yaw, pitch and roll from two or three angles or a quaternion; nil from anything else.
	prDegrees { |values|
		if(values.isKindOf(SequenceableCollection).not or: { values.size.inclusivelyBetween(2, 4).not }) { ^nil };
		if(values.every { |value| value.isKindOf(SimpleNumber) and: { value.abs < 1e9 } }.not) { ^nil };
		values = values.as(Array);
		if(values.size < 4) { ^values.extend(3, 0) };
		^if(values.any { |value| value.abs > 1e-6 }) { VEPRotation(*values).degrees }
	}

	prFollow {
		if(heading.isNil) { ^this.set(*sensed) };
		this.set(*(heading.inverse * VEPRotation.fromDegrees(*sensed) * mounting.inverse).degrees)
	}
}
