// The figures of one channel of a kernel, after ISO 3382. One that is nil is not measurable.
VEPAnalysis {
	classvar <allOctaves = #[63, 125, 250, 500, 1000, 2000, 4000, 8000];
	var figures;

	*new { |figures| ^super.newCopyArgs(figures) }

	*headings { ^#["Band", "EDT", "T20", "T30", "C50", "C80", "Range"] }

	channel { ^figures[\channel] }
	octaves { ^allOctaves.select { |hertz| hertz <= figures[\topOctave] } }

	edt { |octave| ^this.prAt(\edt, octave) }
	t20 { |octave| ^this.prAt(\t20, octave) }
	t30 { |octave| ^this.prAt(\t30, octave) }
	c50 { |octave| ^this.prAt(\c50, octave) }
	c80 { |octave| ^this.prAt(\c80, octave) }
	range { |octave| ^this.prAt(\range, octave) }

	reverbTime { |octave| ^this.t30(octave) ?? { this.t20(octave) } }

	rows {
		^([nil] ++ this.octaves).collect { |octave|
			[VEPAnalysis.prBandName(octave)]
			++ #[\edt, \t20, \t30].collect { |name| VEPAnalysis.prText(this.prAt(name, octave), 2, "s") }
			++ #[\c50, \c80].collect { |name| VEPAnalysis.prText(this.prAt(name, octave), 1, "dB") }
			++ [VEPAnalysis.prText(this.range(octave), 0, "dB")]
		}
	}

	table {
		var rows = this.rows;
		var lines = ([VEPAnalysis.headings] ++ rows).collect { |row| row[0].padRight(7) ++ row.drop(1).collect(_.padLeft(10)).join };
		if(rows.any(_.includesEqual("-"))) { lines = lines.add("-: not measurable") };
		^lines.join("\n")
	}

	printOn { |stream|
		stream << "VEPAnalysis(T30 " << (this.t30 !? { VEPAnalysis.prText(this.t30, 2, "s") } ? "not measurable") << ")"
	}

	prAt { |name, octave|
		if(octave.isNil) { ^figures[name] };
		if(octave.isSequenceableCollection) { ^octave.collect(this.prAt(name, _)) };
		if(allOctaves.includesEqual(octave).not) {
			Error("VEPAnalysis: the octave must be one of %, not %".format(allOctaves, octave)).throw
		};
		^figures[(name ++ "_" ++ octave.asInteger).asSymbol]
	}

	*prBandName { |octave|
		^case { octave.isNil } { "All" } { octave < 1000 } { "% Hz".format(octave) } { "% kHz".format(octave div: 1000) }
	}

	// With a fixed number of decimals, so that a column lines up.
	*prText { |value, decimals, unit|
		var steps, digits;
		if(value.isNil) { ^"-" };
		steps = (value * (10 ** decimals)).round.asInteger;
		digits = steps.abs.asString.padLeft(decimals + 1, "0");
		if(decimals > 0) { digits = digits.drop(decimals.neg) ++ "." ++ digits.keep(decimals.neg) };
		^if(steps < 0) { "-" } { "" } ++ digits + unit
	}
}
