// Notes what arrives at addresses that a tracker does not know, and says so once.
// Inner class.
VEPTrackerScout {
	classvar maxAddresses = 32, patienceSeconds = 1;
	var known, port, latest, listener, firstSeconds, hasPosted = false;

	*new { |knownAddresses, port| ^super.newCopyArgs(knownAddresses, port, IdentityDictionary.new).prListen }

	messages { ^latest.values.asArray.sort { |a, b| a[0] <= b[0] } }

	stop {
		listener !? { thisProcess.removeOSCRecvFunc(listener) };
		listener = nil
	}

	prListen {
		listener = { |message, time, sender, receivingPort|
			if((port ? receivingPort) == receivingPort and: { this.prIsStranger(message[0], sender) }) { this.prNote(message) }
		};
		thisProcess.addOSCRecvFunc(listener)
	}

	prIsStranger { |address, sender|
		^known.includes(address).not and: { address.asString.beginsWith("/vep/").not }
		and: { Server.all.every { |server| server.addr.port != sender.port } }
	}

	// A tracker keeps sending, so a stray message is not worth a line.
	prNote { |message|
		if(latest.size < maxAddresses or: { latest.includesKey(message[0]) }) { latest[message[0]] = message };
		firstSeconds = firstSeconds ?? { Main.elapsedTime };
		if(hasPosted.not and: { Main.elapsedTime - firstSeconds >= patienceSeconds }) {
			hasPosted = true;
			(["VEPTracker: nothing has come to %, but it hears".format(known[0])] ++ this.messages.collect(this.prDescribe(_)))
			.join("\n  ").postln
		}
	}

	prDescribe { |message|
		var presets = VEPTrackerPreset.knowing(message[0]);
		^message.keep(8).join(" ").keep(120) ++ if(presets.isEmpty) { "" } { ", which fits the preset" + presets.join(" or ") }
	}
}
