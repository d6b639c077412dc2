// Text files as editors and spreadsheets save them, and the paths that they hold.
VEPText {
	classvar maxMebibytes = 64;

	// The file's lines in UTF-8, whatever its encoding and line ends.
	*readLines { |path|
		var text = this.prDecode(this.prBytes(path), path);
		var start = 0, lines = [];
		text = text ++ "\n";
		((text.findAll("\n") ? []) ++ text.findAll("\r")).sort.do { |end|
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
		path = path.asString;
		if(path == "~" or: { path.beginsWith("~/") }) { ^Platform.userHomeDir ++ path.drop(1) };
		if(PathName(path).isAbsolutePath) { ^path };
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

	// The text as one word of a command line.
	*shellWord { |text| ^if(thisProcess.platform.name == \windows) { text.quote } { text.shellQuote } }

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
		{ this.prIsUtf8(bytes) } { bytes }
		// A wrong guess at the code page cannot pass unseen: it gives a name that no file has.
		{ this.prUtf8(bytes.as(Array).collect { |char| char.ascii & 255 }) }
	}

	*prIsUtf8 { |bytes|
		var awaited = 0;
		bytes.do { |char|
			var byte = char.ascii & 255;
			if((byte >> 6 == 2) != (awaited > 0)) { ^false };
			awaited = case
			{ byte < 16r80 } { 0 }
			{ byte < 16rC0 } { awaited - 1 }
			{ byte < 16rE0 } { 1 }
			{ byte < 16rF0 } { 2 }
			{ 3 }
		};
		^awaited == 0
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
