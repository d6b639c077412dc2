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

	errorString { ^"ERROR: VEP: " ++ what }

	reportError {
		this.errorString.postln;
		"^^ VEP stops here until that is mended.".postln
	}
}
