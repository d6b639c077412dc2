// The filter that flattens measurements of headphones or a loudspeaker.
+ VEPKernel {
	*invert { |kernels, action, onError, options, id|
		var first;
		if(kernels.isKindOf(Server)) { Error("VEPKernel.invert takes the kernels first, and no server").throw };
		first = kernels.asArray.detect(_.respondsTo(\server));
		^this.new(first !? (_.server), id).invert(kernels, action, onError, options)
	}

	invert { |kernels, action, onError, options|
		this.prLoad(\invert, this.prInvertArgs(kernels, options), action, onError)
	}

	invertMsg { |kernels, completionMessage, options|
		^this.prLoadMsg(\invert, this.prInvertArgs(kernels, options), completionMessage)
	}

	prInvertArgs { |kernels, options|
		if(kernels.isString or: { kernels.asArray.isEmpty }) {
			Error("VEPKernel: invert needs one or more kernels, not %".format(kernels.asCompileString)).throw
		};
		// The key keeps a last id of 0 from being taken for an absent completion message.
		^kernels.asArray.collect { |kernel| this.prKernelId(kernel) } ++ [\minimumPhase, 1] ++ VEPServer.pairs(options)
	}
}
