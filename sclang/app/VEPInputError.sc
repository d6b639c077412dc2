// Faults in a user's files. They are the user's to mend, so they are reported without a call stack.
VEPInputError : Error {
	classvar maxListed = 20;

	// Throws one error that lists the problems, if there are any.
	*throwAll { |problems|
		var listed = problems.asArray.keep(maxListed);
		if(problems.size > maxListed) {
			listed = listed.add("… and % more".format(problems.size - maxListed))
		};
		if(listed.notEmpty) { this.new(listed.join("\n")).throw }
	}

	// Throws unless the value is a finite number, and else returns it.
	*checkNumber { |value, expected|
		if(value.isKindOf(SimpleNumber) and: { value.abs < inf }) { ^value };
		this.new("expected %, not %".format(expected, value.cs.keep(80))).throw
	}

	errorString { ^"ERROR: VEP: " ++ what }

	reportError {
		this.errorString.postln;
		"^^ VEP stops here until that is mended.".postln
	}
}
