// Text files as editors and spreadsheets save them, and the paths that they hold.
// It reads UTF-8 and UTF-16 with any line ends, and takes other text for Windows-1252.
// Inner class.
VEPText {
	// Lets a test stand in for another system.
	classvar >system;
	classvar maxMebibytes = 64;
	// Windows-1252 from byte 128 on, as far as it differs from Latin-1.
	classvar windowsPoints = #[
		16r20AC, 16r81, 16r201A, 16r192, 16r201E, 16r2026, 16r2020, 16r2021, 16r2C6, 16r2030, 16r160, 16r2039, 16r152, 16r8D, 16r17D, 16r8F,
		16r90, 16r2018, 16r2019, 16r201C, 16r201D, 16r2022, 16r2013, 16r2014, 16r2DC, 16r2122, 16r161, 16r203A, 16r153, 16r9D, 16r17E, 16r178
	];

	// The file's lines in UTF-8, whatever its encoding and line ends.
	*readLines { |path|
		var text = this.prDecode(this.prBytes(path), path) ++ "\n";
		var start = 0, lines = [], ends = text.findAll("\n");
		text.findAll("\r") !? { |returns| ends = (ends ++ returns).sort };
		ends.do { |end|
			var endsCrLf = end > 0 and: { text[end] == $\n } and: { text[end - 1] == $\r };
			if(endsCrLf.not) {
				lines = lines.add(if(end > start) { text.copyRange(start, end - 1) } { "" })
			};
			start = end + 1;
		};
		^lines
	}

	// Runs a file of sclang code and returns its value.
	*interpret { |path, lines|
		var outerPath = thisProcess.nowExecutingPath;
		var function = (lines.join("\n") ++ "\n").compile;
		var result, failure;
		if(function.isNil) {
			VEPInputError("%: not valid sclang; the line is posted above".format(path)).throw
		};
		thisProcess.nowExecutingPath = path;
		try { result = function.value } { |error| failure = error };
		thisProcess.nowExecutingPath = outerPath;
		if(failure.notNil) {
			VEPInputError("%: %".format(path, failure.errorString.replace("ERROR: ", ""))).throw
		};
		^result
	}

	// Also for a link to one, which File.type calls a link.
	*isFolder { |path| ^File.exists(path) and: { File.type(File.realpath(path)) == \directory } }

	// An absolute path. A relative one starts from `folder`, or else from the working directory.
	*resolve { |path, folder|
		var plain = if(this.isWindows) { path.asString.tr($\\, $/) } { path.asString };
		path = path.asString;
		if(plain == "~" or: { plain.beginsWith("~/") }) { ^Platform.userHomeDir ++ path.drop(1) };
		// PathName knows nothing of drives.
		if(plain.beginsWith("/") or: { this.isWindows and: { plain.drop(1).beginsWith(":/") } }) { ^path };
		^(folder ?? { File.getcwd }) +/+ path
	}

	// With no-break spaces made plain, and no white space at either end.
	*trim { |string|
		if(string.isEmpty) { ^string };
		if(string.any { |char| char.ascii & 128 != 0 }) {
			[16rA0, 16r202F].do { |space| string = string.replace(this.prUtf8([space]), " ") }
		};
		^string.stripWhiteSpace
	}

	// A path as one word of a command line.
	*shellWord { |text| ^if(this.isWindows) { text.tr($/, $\\).quote } { text.shellQuote } }

	*isWindows { ^(system ?? { thisProcess.platform.name }) == \windows }

	*prBytes { |path|
		var file, bytes;
		if(File.exists(path).not) { VEPInputError("%: no such file".format(path)).throw };
		if(this.isFolder(path)) { VEPInputError("%: this is a folder".format(path)).throw };
		if(File.fileSize(path).inclusivelyBetween(0, maxMebibytes << 20).not) {
			VEPInputError("%: larger than % MiB".format(path, maxMebibytes)).throw
		};
		file = File(path, "rb");
		if(file.isOpen.not) { VEPInputError("%: cannot be opened".format(path)).throw };
		bytes = String.newClear(file.length);
		file.read(bytes);
		file.close;
		^bytes
	}

	*prDecode { |bytes, path|
		var start = Array.fill(min(4, bytes.size), { |i| bytes[i].ascii & 255 });
		var isZero = start.collect(_ == 0);
		^case
		{ start == [16r50, 16r4B, 3, 4] or: { start == [16rD0, 16rCF, 16r11, 16rE0] } } {
			VEPInputError("%: this is a workbook; save the sheet as CSV".format(path)).throw
		}
		{ start.keep(3) == [16rEF, 16rBB, 16rBF] } { bytes.drop(3) }
		{ start.keep(2) == [16rFF, 16rFE] } { this.prFromUtf16(bytes.drop(2), 1) }
		{ start.keep(2) == [16rFE, 16rFF] } { this.prFromUtf16(bytes.drop(2), 0) }
		{ isZero == [false, true, false, true] } { this.prFromUtf16(bytes, 1) }
		{ isZero == [true, false, true, false] } { this.prFromUtf16(bytes, 0) }
		{ bytes.includes(0.asAscii) } { VEPInputError("%: this is not a text file".format(path)).throw }
		{ this.prFromEightBits(bytes) }
	}

	// What is not UTF-8 is taken for Windows-1252. A wrong guess cannot pass unseen: it gives a name that no file has.
	*prFromEightBits { |bytes|
		var text = String(bytes.size), start = 0;
		var wide = "[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xEF][\\x80-\\xBF]{2}|[\\xF0-\\xF4][\\x80-\\xBF]{3}|[\\x80-\\xFF]";
		if(bytes.isEmpty) { ^bytes };
		bytes.findRegexp(wide).select { |match| match[1].size == 1 }.do { |match|
			var byte = match[1][0].ascii & 255;
			if(match[0] > start) { text = text.addAll(bytes.copyRange(start, match[0] - 1)) };
			text = text.addAll(this.prUtf8([windowsPoints[byte - 16r80] ? byte]));
			start = match[0] + 1
		};
		^text.addAll(bytes.drop(start))
	}

	*prFromUtf16 { |bytes, highByteIndex|
		var points = Array(bytes.size div: 2);
		(bytes.size div: 2).do { |i|
			var high = bytes[2 * i + highByteIndex].ascii & 255;
			var unit = high << 8 | (bytes[2 * i + 1 - highByteIndex].ascii & 255);
			if(unit >> 10 == 16r37 and: { points.notEmpty }) {
				unit = 16r10000 + (points.pop & 1023 << 10) + (unit & 1023)
			};
			points = points.add(unit)
		};
		^this.prUtf8(points)
	}

	*prUtf8 { |codePoints|
		var text = String(codePoints.size);
		codePoints.do { |point|
			var followers = case { point < 16r80 } { 0 } { point < 16r800 } { 1 } { point < 16r10000 } { 2 } { 3 };
			text = text.add((#[0, 16rC0, 16rE0, 16rF0][followers] | (point >> (6 * followers))).asAscii);
			followers.reverseDo { |i| text = text.add((point >> (6 * i) & 63 | 16r80).asAscii) };
		};
		^text
	}
}
