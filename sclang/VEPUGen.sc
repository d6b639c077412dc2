// What the convolving UGens share: checks that fail with a clear message while the SynthDef is built.
VEPUGen : MultiOutUGen {
	*prCheckNumChannels { |numChannels|
		if(numChannels.isKindOf(SimpleNumber).not or: { numChannels.frac != 0 }
			or: { numChannels.inclusivelyBetween(1, 4096).not }) {
			this.prRefuse("numChannels must be a fixed whole number from 1 to 4096, not %".format(numChannels))
		};
		^numChannels.asInteger
	}

	// The signals of `in` as a flat array. A 0 stands for silence, as for Out. An error names the class `caller`.
	*prSignals { |in, caller|
		var signals = in.asUGenInput(this).asArray;
		if(signals.isEmpty) { this.prRefuse("in must be a signal or an array of signals, but is empty", caller) };
		^signals.collect { |signal, index|
			case
				{ signal.isSequenceableCollection } { this.prRefuse("in must not be a nested array; flatten it", caller) }
				{ signal == 0 } { DC.ar(0) }
				{ signal.isValidUGenInput and: { signal.rate == \audio } } { signal }
				{ this.prRefuse("channel % of in is not audio rate: %".format(index, signal), caller) }
		}
	}

	// An id, a resource of the given class, or an array of them.
	*prResource { |name, resource, className, caller|
		[resource].flat.do { |given|
			var each = VEPResource.prKernelOf(given);
			if(each.isKindOf(Buffer) or: { each.isKindOf(LocalBuf) }) {
				this.prRefuse("% is a buffer; make a kernel of it with VEPKernel.fromBuffer".format(name), caller)
			};
			if(each.isNil or: { each.isKindOf(Symbol) } or: { each.isString }
				or: { each.isKindOf(VEPResource) and: { each.isKindOf(className.asClass).not } }) {
				this.prRefuse("% must be a % or its id, not %".format(name, className, given), caller)
			}
		};
		^resource.asUGenInput(this)
	}

	// A Boolean as 0 or 1.
	*prSwitch { |value|
		^if(value.isKindOf(Boolean)) { value.binaryValue } { value }
	}

	*prRefuse { |cause, caller|
		Error("%: %".format((caller ? this).name, cause)).throw
	}

	// Subclasses pass the number of outputs before the inputs.
	init { |numChannels ... theInputs|
		VEPServer.prCheckAll;
		inputs = theInputs;
		^this.initOutputs(numChannels, rate)
	}

	// The names of the inputs that are not signals, in the server's order.
	prInputNames { ^#[] }

	argNameForInputAt { |index| ^this.prInputNames[index] ? \in }

	checkInputs {
		inputs.do { |input, index|
			if(input.isValidUGenInput and: { input.rate == \demand }) {
				^"% must not be demand rate".format(this.argNameForInputAt(index))
			}
		};
		^this.checkValidInputs
	}
}
