// When each track moves to which group, and when the low-frequency channel sounds.
// The rows come from arrays, sclang files or tables, and are checked.
// Inner class.
VEPScore {
	classvar <maxSeconds = 86400, <formatVersion = 1;
	// Each row is an Event with onset, duration, category, group and place, in order of onset.
	var <tracks, <lfe;
	var problems;

	// `source` is a path, an array of paths (one for each track), or arrays of rows.
	*new { |source, numTracks, folder, lfeSource|
		^super.new.prInit(source, numTracks, folder, lfeSource)
	}

	// Rows of equal onset keep their order, so that the later one wins.
	*inOrder { |rows|
		rows.do { |row, i| row[\rank] = i };
		^rows.sort { |a, b| a[\onset] < b[\onset] or: { a[\onset] == b[\onset] and: { a[\rank] <= b[\rank] } } }
	}

	// The spans in which the low-frequency channel sounds, as [start, end] with overlaps joined.
	lfeSpans {
		var spans = [];
		lfe.do { |row|
			var end = row[\onset] + row[\duration];
			if(spans.notEmpty and: { row[\onset] <= spans.last[1] }) {
				spans.last[1] = max(end, spans.last[1])
			} {
				spans = spans.add([row[\onset], end])
			}
		};
		^spans
	}

	prInit { |source, numTracks, folder, lfeSource|
		var name = if(source.isString) { VEPText.resolve(source, folder) } { "VEP.score" };
		tracks = Array.fill(numTracks, { [] });
		lfe = [];
		problems = [];
		case
		{ source.isString } { this.prReadFile(name, nil) }
		{ source.isSequenceableCollection and: { source.notEmpty } and: { source.every(_.isString) } } {
			this.prEachPart(source, "VEP.scoreFile") { |path, part| this.prReadFile(VEPText.resolve(path, folder), part) }
		}
		{ this.prAddParts(source, name) };
		lfeSource !? { this.prReadFile(VEPText.resolve(lfeSource, folder), \lfe) };
		if(problems.isEmpty) {
			tracks.do { |rows, i|
				if(rows.isEmpty) { problems = problems.add("%: no row gives track % a group".format(name, i + 1)) }
			}
		};
		VEPInputError.throwAll(problems);
		tracks = tracks.collect { |rows| VEPScore.inOrder(rows) };
		lfe = VEPScore.inOrder(lfe);
	}

	// `part` is a track's index, \lfe, or nil if the file holds the whole score.
	prReadFile { |path, part|
		var lines = VEPText.readLines(path), value;
		VEPTable.checkVersion(path, lines, "score", formatVersion);
		if(["scd", "sc"].includesEqual(path.splitext[1].asString.toLower).not) { ^this.prReadTable(path, lines, part) };
		value = VEPText.interpret(path, lines);
		if(part.isNil) { this.prAddParts(value, path) } { this.prAddRows(value, part, path) }
	}

	prEachPart { |parts, name, function|
		if(parts.isKindOf(SequenceableCollection).not or: { parts.isString }
			or: { [0, 1].includes(parts.size - tracks.size).not }) {
			VEPInputError("%: expected an array with a part for each of the % tracks, and perhaps "
				"one more for the low-frequency channel".format(name, tracks.size)).throw
		};
		parts.do { |each, i| function.(each, if(i < tracks.size) { i } { \lfe }) }
	}

	prAddParts { |parts, name|
		this.prEachPart(parts, name) { |rows, part| this.prAddRows(rows, part, name) }
	}

	prAddRows { |rows, part, name|
		var isArray = { |value| value.isKindOf(SequenceableCollection) and: { value.isString.not } };
		name = "%, %".format(name, this.prNameOf(part));
		if(isArray.(rows).not) { problems = problems.add("%: expected an array of rows".format(name)); ^this };
		rows.do { |row, i|
			var place = "%, row %".format(name, i + 1);
			if(isArray.(row) and: { row.size == 4 or: { part == \lfe and: { [2, 3].includes(row.size) } } }) {
				this.prAdd(part, row[0], row[1] ? 0, (row[2] ? "").asString, (row[3] ? "").asString, place)
			} {
				problems = problems.add("%: expected [onset, duration, category, group]".format(place))
			}
		}
	}

	prReadTable { |path, lines, part|
		var table = VEPTable.read(path, [
			\onset -> ["onset", "onsettime", "time", "start", "starttime"],
			\duration -> ["duration", "onsetduration", "dur", "length"],
			\category -> ["category", "speakercategory"],
			\group -> ["group", "speakergroup", "speaker", "loudspeaker"],
			\track -> ["track"]
		], if(part == \lfe) { [\onset, \duration] } { [\onset, \group] }, lines);
		var hasTracks = table.hasColumn(\track);
		if(part.isNil and: hasTracks.not and: { tracks.size > 1 } and: { table.rows.notEmpty }) {
			VEPInputError("%: with % tracks the table needs a column \"track\"".format(path, tracks.size)).throw
		};
		table.rows.do { |row|
			var rowPart = if(hasTracks) { this.prPartOf(table, row, part) } { part ? 0 };
			var onset = table.seconds(row, \onset);
			var hasDuration = ["", "-"].includesEqual(table.text(row, \duration)).not;
			var duration = if(hasDuration or: { rowPart == \lfe }) { table.seconds(row, \duration) } { 0 };
			if([rowPart, onset, duration].every(_.notNil)) {
				this.prAdd(rowPart, onset, duration, table.text(row, \category), table.text(row, \group), table.place(row))
			}
		};
		problems = problems ++ table.problems;
	}

	// A file that holds one part need not name it, but must name no other.
	prPartOf { |table, row, filePart|
		var text = table.text(row, \track);
		var number = text.toLower.findRegexp("\\A(?:track)? *(\\d{1,6})(?:[.,]0*)?\\z")[1] !? { |match| match[1].asInteger };
		var part = case
		{ text.toLower == "lfe" } { \lfe }
		{ number.notNil and: { number.inclusivelyBetween(1, tracks.size) } } { number - 1 }
		{ ["", "-"].includesEqual(text) } { filePart };
		case
		{ part.isNil } { table.complain(row, "the track \"%\" is neither LFE nor a number from 1 to %".format(text, tracks.size)) }
		{ part != (filePart ? part) } { table.complain(row, "the track is \"%\", but this file is for %".format(text, this.prNameOf(filePart))) }
		{ ^part };
		^nil
	}

	prNameOf { |part| ^if(part == \lfe) { "LFE" } { "track %".format(part + 1) } }

	prAdd { |part, onset, duration, category, group, place|
		var isTime = { |value| value.isKindOf(SimpleNumber) and: { value >= 0 } and: { value <= maxSeconds } };
		var row = (onset: onset, duration: duration, category: category, group: group, place: place);
		var problem = case
		{ isTime.(onset).not } { "the onset % is not a time from 0 to % seconds".format(onset.cs, maxSeconds) }
		{ isTime.(duration).not } { "the duration % is not a time from 0 to % seconds".format(duration.cs, maxSeconds) }
		{ part != \lfe and: { group.isEmpty } } { "the group is missing" };
		case
		{ problem.notNil } { problems = problems.add("%: %".format(place, problem)) }
		{ part == \lfe } { lfe = lfe.add(row) }
		{ tracks[part] = tracks[part].add(row) }
	}
}
