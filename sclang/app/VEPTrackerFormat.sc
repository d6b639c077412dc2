// What the numbers of one OSC message say about the head.
// Inner class.
VEPTrackerFormat {
	classvar <angleNames = #[yaw, pitch, roll], <quaternionNames = #[w, x, y, z];
	// For each number: the angle or the part of the quaternion that it gives, and with which sign.
	var <names, signs;
	// An angle is (number - zero) * degreesPerUnit. The turns apply in the order of `sequence`.
	var degreesPerUnit, zero, <sequence;

	// `order` is as VEPTracker takes it: "roll pitch -yaw", [\w, '-y', \x, \z] or "rpy".
	*new { |order, degreesPerUnit = 1, zero = 0, sequence|
		var words = this.prWords(order);
		var names = words.collect { |word| word.reject(_ == $-).asSymbol };
		var isKnown = [angleNames, quaternionNames].any { |known| names.every(known.includes(_)) };
		if(names.isEmpty or: { isKnown.not } or: { names.asSet.size < names.size }) {
			VEPInputError("the order % must name yaw, pitch and roll, or w, x, y and z, each once".format(order.cs)).throw
		};
		^super.newCopyArgs(names, words.collect { |word| if(word[0] == $-) { -1 } { 1 } }, degreesPerUnit, zero, this.prSequence(sequence))
	}

	isQuaternion { ^quaternionNames.includes(names[0]) }

	// The format of a message that brings only one of these numbers.
	part { |index| ^this.copy.prKeep(index) }

	// `parts`, an Event of angles and a quaternion, with the numbers filled in. Nil unless they fit.
	update { |parts, numbers|
		var isUsable = { |number| number.isKindOf(SimpleNumber) and: { number.abs < 1e9 } };
		if(numbers.size != names.size or: { numbers.every(isUsable).not }) { ^nil };
		parts = parts.copy;
		names.do { |name, i| parts[name] = signs[i] * if(this.isQuaternion) { numbers[i] } { numbers[i] - zero * degreesPerUnit } };
		^parts
	}

	// Yaw, pitch and roll. Nil for a quaternion of no length.
	degrees { |parts|
		var values = if(this.isQuaternion) { quaternionNames } { angleNames }.collect(parts[_]);
		if(this.isQuaternion) { ^if(values.any { |value| value.abs > 1e-6 }) { VEPRotation(*values).degrees } };
		if(sequence == angleNames) { ^values };
		^sequence.collect { |turn| VEPRotation.fromDegrees(*(values * angleNames.collect { |name| (name == turn).asInteger })) }
		.reduce('*').degrees
	}

	prKeep { |index| names = [names[index]]; signs = [signs[index]] }

	*prWords { |order|
		var text = if(order.isArray and: { order.isString.not }) { order.join(" ") } { order.asString };
		var words = text.toLower.replace("q", "").findRegexp("-?(?:yaw|pitch|roll|[^-\\s,])").collect(_[1]);
		// Beside p or r, the letter y is yaw.
		if(words.any { |word| "pr".includes(word.last) }.not) { ^words };
		^words.collect { |word| (y: "yaw", p: "pitch", r: "roll")[word.last.asSymbol] !? { |name| word.drop(-1) ++ name } ? word }
	}

	*prSequence { |sequence|
		var names = sequence !? { this.prWords(sequence).collect(_.asSymbol) } ? angleNames;
		if(names.size != 3 or: { angleNames.every(names.includes(_)).not }) {
			VEPInputError("the sequence % must name yaw, pitch and roll, each once".format(sequence.cs)).throw
		};
		^names
	}
}
