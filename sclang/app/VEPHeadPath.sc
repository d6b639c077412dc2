// A head's movement: rows of seconds, yaw, pitch and roll, each of which holds until the next.
VEPHeadPath {
	classvar <formatVersion = 1;
	var <rows;

	*new { |rows|
		var path = super.newCopyArgs([]);
		rows.do { |row| path.add(row[0], row.drop(1)) };
		^path
	}

	*read { |path|
		var lines, table, result = this.new;
		path = VEPText.resolve(path);
		lines = VEPText.readLines(path);
		VEPTable.checkVersion(path, lines, "head path", formatVersion);
		table = VEPTable.read(path, [
			\seconds -> ["seconds", "time", "t"],
			\yaw -> ["yaw", "azimuth"],
			\pitch -> ["pitch", "elevation"],
			\roll -> ["roll"]
		], [\seconds, \yaw], lines);
		table.rows.do { |row|
			var seconds = table.seconds(row, \seconds);
			var angles = [\yaw, \pitch, \roll].collect { |key|
				if(key != \yaw and: { table.text(row, key).isEmpty }) { 0.0 } { table.number(row, key) }
			};
			case
			{ seconds.isNil or: { angles.includes(nil) } } { }
			{ seconds < result.duration } { table.complain(row, "the time % runs backwards".format(seconds)) }
			{ result.add(seconds, angles) }
		};
		VEPInputError.throwAll(table.problems);
		if(result.rows.isEmpty) { VEPInputError("%: no rows of seconds, yaw, pitch and roll".format(path)).throw };
		^result
	}

	// A path as it is, a file's, or that of an array of rows.
	*from { |source|
		^case
		{ source.isKindOf(VEPHeadPath) } { source }
		{ source.isString } { this.read(source) }
		{ source.isSequenceableCollection and: { source.every(_.isSequenceableCollection) } } { this.new(source) }
		{ VEPInputError("expected a VEPHeadPath, its file or its rows, not %".format(source)).throw }
	}

	add { |seconds, angles|
		var row = [seconds] ++ angles.asArray.extend(3, 0);
		if(row.every { |value| value.isKindOf(SimpleNumber) and: { value.abs < inf } }.not or: { seconds < this.duration }) {
			VEPInputError("a head path needs rows of seconds, yaw, pitch and roll in order of time, not %".format(row)).throw
		};
		rows = rows.add(row)
	}

	duration { ^if(rows.isEmpty) { 0 } { rows.last[0] } }

	// The angles at a time. Before the first row they are that row's.
	at { |seconds|
		var next = rows.detectIndex { |row| row[0] > seconds } ? rows.size;
		^if(rows.isEmpty) { [0, 0, 0] } { rows[max(next - 1, 0)].drop(1) }
	}

	write { |path|
		var file;
		path = VEPText.resolve(path);
		file = File(path, "w");
		if(file.isOpen.not) { VEPInputError("%: cannot be written".format(path)).throw };
		file << "# VEP head path version " << formatVersion << "\nseconds\tyaw\tpitch\troll\n";
		rows.do { |row| file << row.round(1e-6).join("\t") << "\n" };
		file.close;
	}
}
