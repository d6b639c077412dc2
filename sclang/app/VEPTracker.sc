// Turns a head tracker's OSC messages into yaw, pitch and roll on three control buses.
VEPTracker {
	var <server, <port, <path, program, <bus;
	var <>messageHandler, <>action, <invert, <angles, <numReceived = 0, <numMalformed = 0;
	var sensed, heading, mounting, responders, recording, recordingOrigin, replayer;
	// The latest of each angle and of each part of the quaternion, since a message may bring only one.
	var parts, scout;

	*new { |server, port, path = '/tracker', messageHandler, invert, preset, order, radians = false, sequence|
		if(server.notNil and: { server.isKindOf(Server).not }) { VEPInputError("a tracker takes the server first, and then the port").throw };
		path = if(path.isArray and: { path.isString.not }) { path.collect(_.asSymbol) } { (path ? '/tracker').asSymbol };
		^super.newCopyArgs(server ? Server.default, port, path, preset !? { VEPTrackerPreset.named(preset) })
		.prInit(messageHandler, invert, order, if(radians.asBoolean) { 1.raddeg } { 1 }, sequence)
	}

	*presets { ^VEPTrackerPreset.names }

	kr { ^In.kr(bus.index, 3) }

	yaw { ^angles[0] }
	pitch { ^angles[1] }
	roll { ^angles[2] }

	preset { ^program !? _.name }

	heard { ^scout.messages }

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
		scout.stop;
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

	prInit { |argHandler, argInvert, order, degreesPerUnit, sequence|
		var routes = this.prRoutes(order, degreesPerUnit, sequence);
		messageHandler = argHandler;
		this.invert = argInvert;
		sensed = angles = [0, 0, 0];
		parts = (yaw: 0, pitch: 0, roll: 0, w: 1, x: 0, y: 0, z: 0);
		if(port.notNil and: { thisProcess.openUDPPort(port).not }) {
			VEPInputError("the tracker's port % is in use by another program".format(port)).throw
		};
		if(port.isNil and: { program.notNil }) { program.openPort };
		responders = routes.collect { |route|
			OSCFunc({ |message| this.prReceive(message, route.value) }, route.key, recvPort: port).fix
		}.add(OSCFunc({ this.recenter }, this.prStem ++ "/recenter", recvPort: port).fix);
		scout = VEPTrackerScout(responders.collect(_.path), port);
		bus = Bus.control(server, 3);
		this.prSend;
		CmdPeriod.add(this);
		ServerBoot.add(this, server);
	}

	prStem { ^case { path.isArray } { "/tracker" } { path == '/' } { "" } { path.asString } }

	// Each address, with the formats that a message to it may have.
	prRoutes { |order, degreesPerUnit, sequence|
		var format = { |order| VEPTrackerFormat(order, degreesPerUnit, 0, sequence) };
		var ypr = format.("ypr"), quaternion = format.("wxyz"), given = order !? format, stem = this.prStem;
		var routes = program !? _.routes ? [], own;
		if(given.notNil and: { given.isQuaternion } and: { given.names.size < 4 }) {
			VEPInputError("the order % must name all of w, x, y and z".format(order.cs)).throw
		};
		own = if(path.isArray) { this.prSeparateRoutes(given ?? { if(path.size == 4) { quaternion } { ypr } }) } {
			[path -> (given !? { [given] } ?? { [format.("yp"), ypr, quaternion] })]
			++ [stem ++ "/ypr" -> [ypr], stem ++ "/quaternion" -> [quaternion]]
			++ ypr.names.collect { |name, i| stem ++ "/" ++ name -> [ypr.part(i)] }
		};
		^routes ++ own.reject { |route| routes.any { |other| other.key.asSymbol == route.key.asSymbol } }
	}

	prSeparateRoutes { |format|
		if(path.isEmpty or: { path.size > format.names.size }) {
			VEPInputError("the paths % must be one for each of %".format(path.cs, format.names.join(", "))).throw
		};
		^path.collect { |address, i| address -> [format.part(i)] }
	}

	prSend { if(bus.notNil and: { server.serverRunning }) { bus.setn(angles) } }

	prNumbers { |message|
		// OSCFunc adds the slash to a path that lacks it.
		var numbers, isOwn = { |address| [address, ("/" ++ address).asSymbol].includes(message[0]) };
		if(messageHandler.isNil or: { path.asArray.any(isOwn).not }) { ^message.drop(1) };
		try { numbers = messageHandler.value(message) };
		^if(numbers.isKindOf(SequenceableCollection)) { numbers.as(Array) } { [numbers] }
	}

	prReceive { |message, formats|
		var numbers = this.prNumbers(message);
		var format = formats.detect { |each| each.names.size == numbers.size };
		// Two angles in one message say that the head does not roll.
		var updated = format !? { format.update(if(numbers.size == 2) { parts ++ (yaw: 0, pitch: 0, roll: 0) } { parts }, numbers) };
		var degrees = updated !? { format.degrees(updated) };
		numReceived = numReceived + 1;
		// A quaternion that comes in parts may pass through zero on its way.
		if(updated.notNil and: { degrees.notNil or: { numbers.size == 1 } }) { parts = updated } {
			numMalformed = numMalformed + 1;
			^this
		};
		scout.stop;
		degrees ?? { ^this };
		sensed = #[yaw, pitch, roll].collect { |axis, i| if(invert.includes(axis)) { degrees[i].neg } { degrees[i] } };
		if(replayer.isNil) { this.prFollow };
	}

	prFollow {
		if(heading.isNil) { ^this.set(*sensed) };
		this.set(*(heading.inverse * VEPRotation.fromDegrees(*sensed) * mounting.inverse).degrees)
	}
}
