// The OSC messages that control a VEP.
// The guide to pieces lists them.
// Inner class.
VEPRemote {
	var vep, responders;

	*new { |vep| ^super.newCopyArgs(vep).prInit }

	free { responders.do(_.free) }

	prInit {
		var config = vep.piece.config;
		responders = [
			'/vep/speaker' -> { |track, group| vep.move(track, this.prName(group)) },
			'/vep/play' -> { |seconds| vep.play(seconds) },
			'/vep/stop' -> { vep.stop },
			'/vep/seek' -> { |seconds| vep.seek(seconds) }
		].collect { |pair|
			OSCFunc({ |message|
				if(config.debugs(\osc)) { "VEP osc: %".format(message).postln };
				try { pair.value.valueArray(message.drop(1)) } { |error| "% is ignored. %".format(message, error.errorString.replace("ERROR: ", "")).warn }
			}, pair.key, recvPort: config[\trackerPort]).fix
		}
	}

	// Many controllers send every number as a float.
	prName { |group| ^if(group.isFloat and: { group.frac == 0 }) { group.asInteger } { group ? "" }.asString }
}
