// Warns of a load that is much louder than the dry sound, or than what it replaces. It does so once for each source,
// until a load is at a safe level again.
// Inner class.
VEPLevelWarning {
	classvar maxRiseDb = 10;
	var lastLoudness, warnedSource;

	// `loudness` is the server's figure in dB, and `load` has the command, its args and its source.
	check { |resource, loudness, load|
		var source = load[\source] ? load[\command], rise = loudness - (lastLoudness ? loudness);
		// What is made of other kernels or of a set has had its warning with those, and a measurement's level is a finding.
		var isOriginal = #[read, readSet, fromBuffer, generate].includes(load[\command]);
		var fault = case
			{ this.prIsLevelled(load[\args]) } { nil }
			{ loudness > maxRiseDb } { "makes noise % dB louder".format(loudness.round.asInteger) }
			{ rise > maxRiseDb } { "is % dB louder than what it replaces".format(rise.round.asInteger) };
		if(fault.notNil and: resource.warnsOfLevel and: isOriginal and: { source != warnedSource }) {
			fault = "% % %. Give each load options: (normalize: \\loudness)".format(resource.class.name, load[\source] ? resource.id, fault);
			// Whoever computes the samples may well mean their level.
			if(load[\command] == \read and: { load[\source].isNil }) { fault.postln } { fault.warn }
		};
		warnedSource = fault !? { source };
		lastLoudness = loudness
	}

	// A room whose peak is 1 is as loud as any.
	prIsLevelled { |args|
		var value = args.indexOf(\normalize) !? { |index| args[index + 1] };
		^if(value.isNumber) { value != 0 } { #[loudness, energy, spectrum].includes(value.asSymbol) }
	}
}
