// Binaural decoders for VEPAmbiBinaural.
+ VEPKernel {
	*decoder { |set, order = 3, action, onError, options, id|
		if(set.isKindOf(VEPSet).not) { Error("VEPKernel.decoder takes a VEPSet first, not %".format(set)).throw };
		^this.new(set.server, id).decoder(set, order, action, onError, options)
	}

	decoder { |set, order = 3, action, onError, options|
		if(set.isKindOf(VEPSet)) { set.prObstacle !? { |obstacle| ^this.prRefuse(onError, obstacle) } };
		this.prLoad(\decoder, this.prDecoderArgs(set, order, options), action, onError)
	}

	decoderMsg { |set, order = 3, completionMessage, options|
		^this.prLoadMsg(\decoder, this.prDecoderArgs(set, order, options), completionMessage)
	}

	prDecoderArgs { |set, order, options|
		if(set.isNumber.not) {
			if(set.isKindOf(VEPSet).not) { Error("VEPKernel: % is not a VEPSet or its id".format(set)).throw };
			if(set.server !== server) {
				Error("VEPKernel: the set is on '%', but the kernel on '%'".format(set.server.name, server.name)).throw
			}
		};
		^[set.asControlInput, order] ++ VEPServer.pairs(options)
	}
}
