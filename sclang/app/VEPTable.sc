// A table in a text file, as spreadsheets save it. Nothing in it is ever run as code.
// It finds the delimiter, the header and the decimal mark, and notes each bad cell with its line.
// Inner class.
VEPTable {
	classvar linesToSample = 200;
	var <path, <rows, <problems;
	var lines, columnNames, requiredNames, delimiter, columns, decimalMarks;

	// `columnNames` pairs each column's key with the words that may head it. Without a header the
	// columns come in that order, and the first two hold numbers. `requiredNames` make a header.
	*read { |path, columnNames, requiredNames, lines|
		^super.new.prInit(path, columnNames, requiredNames, lines ?? { VEPText.readLines(path) })
	}

	// Refuses a file that says, in one of its first lines, "VEP KIND version N" with an N above `known`.
	*checkVersion { |path, lines, kind, known|
		lines.keep(10).do { |line|
			line.findRegexp("VEP % version (\\d+)".format(kind))[1] !? { |match|
				if(match[1].asFloat > known) {
					VEPInputError("%: this % has version %, and needs a newer VEP".format(path, kind, match[1])).throw
				}
			}
		}
	}

	hasColumn { |key| ^columns[key].notNil and: { rows.any { |row| this.text(row, key).notEmpty } } }

	text { |row, key| ^columns[key] !? { |index| row[\cells][index] } ? "" }

	// The cell as a number. If it is none, this notes the problem and returns nil.
	number { |row, key| ^this.prNumber(this.text(row, key), row, key) }

	// Like `number`, but m:ss and h:mm:ss will do too.
	seconds { |row, key|
		var text = this.text(row, key), parts;
		if(text.includes($:).not or: { "\\A\\d+(:[0-5]?\\d){1,2}([.,]\\d+)?\\z".matchRegexp(text).not }) { ^this.number(row, key) };
		parts = text.tr($,, $.).split($:).collect(_.asFloat);
		^parts.reduce { |sum, part| sum * 60 + part }
	}

	place { |row| ^"%, line %".format(path, row[\line]) }

	complain { |row, problem| problems = problems.add("%: %".format(this.place(row), problem)) }

	prInit { |argPath, argColumnNames, argRequiredNames, argLines|
		path = argPath;
		columnNames = argColumnNames;
		requiredNames = argRequiredNames;
		lines = argLines;
		problems = [];
		delimiter = this.prDelimiter;
		rows = this.prSplitLines.reject { |row| row[\cells].every(_.isEmpty) };
		this.prFindColumns;
	}

	// The space tells a comment from a spreadsheet's #REF!, which must not drop its row unseen.
	prIsComment { |line| ^line[0].isDecDigit.not and: { "\\A\\s*\"?(#( |\\z)|//)".matchRegexp(line) } }

	// The character that most lines are full of, or a space. Ties go against the comma, which may be decimal.
	prDelimiter {
		var sample = lines.reject { |line| line.isEmpty }.keep(linesToSample);
		var candidates = [$\t, $;, $|, $,];
		var counts = candidates.collect { |char|
			sample.count { |line|
				line.occurrencesOf(char) >= (requiredNames.size - 1).max(2) and: { this.prIsComment(line).not }
			}
		};
		var spaced = sample.count { |line| "\\A\\s*[-+\\d.,:]*\\d\\s+[^\\s,;|]+\\s+[^\\s,;|]".matchRegexp(line) };
		if(sample.notEmpty and: { "\\Asep=.\\z".matchRegexp(sample[0]) }) { ^sample[0].last };
		if(counts.maxItem == 0) {
			^candidates.detect { |char| spaced == 0 and: { sample.any(_.includes(char)) } } ? Char.space
		};
		if(counts.maxIndex == 3 and: { spaced >= counts[3] }) { ^Char.space };
		^candidates[if(spaced > (2 * counts.maxItem)) { ^Char.space } { counts.maxIndex }]
	}

	prSplitLines {
		var result = [], index = 0;
		while { index < lines.size } {
			var line = lines[index], first = index + 1, cells;
			index = index + 1;
			if(line.notEmpty and: { this.prIsComment(line).not or: { this.prColumnsOf(this.prSplit(line) ? []).notNil } }) {
				// A quoted cell may run over several lines.
				while { (cells = this.prSplit(line)).isNil } {
					if(index >= lines.size or: { index - first > 50 }) {
						VEPInputError("%, line %: a quote is never closed".format(path, first)).throw
					};
					line = line ++ " " ++ lines[index];
					index = index + 1;
				};
				result = result.add(IdentityDictionary[\line -> first, \cells -> cells])
			}
		};
		^result
	}

	// The line's cells, or nil if it ends inside quotes.
	prSplit { |line|
		var cells = [], cell = "", isQuoted = false, wasQuoted = false, previous;
		var isSpaced = delimiter == Char.space;
		// A head path has tens of thousands of such lines, and sclang does nothing else while it reads.
		if(isSpaced.not and: { "\\A[\\t!#-~]*\\z".matchRegexp(line) } and: { delimiter == $\t or: { line.contains("\t").not } }) {
			^this.prCut(line)
		};
		line.do { |char|
			case
			{ char == $" and: { isQuoted or: wasQuoted or: { cell.every(_.isSpace) } } } {
				if(isQuoted.not and: { previous == $" }) { cell = cell ++ char };
				isQuoted = isQuoted.not;
				wasQuoted = true;
			}
			{ isQuoted.not and: { char == delimiter or: { isSpaced and: { char == $\t } } } } {
				if(isSpaced.not or: wasQuoted or: { cell.notEmpty }) { cells = cells.add(cell) };
				cell = "";
				wasQuoted = false;
			}
			{ cell = cell ++ char };
			previous = char;
		};
		^if(isQuoted.not) { cells.add(cell).collect { |each| VEPText.trim(each) } }
	}

	prCut { |line|
		var start = 0;
		^(line.findAll(delimiter.asString) ? []).add(line.size).collect { |end|
			var cell = if(end > start) { line.copyRange(start, end - 1) } { "" };
			start = end + 1;
			cell
		}
	}

	prFindColumns {
		var headerIndex = rows.keep(linesToSample).detectIndex { |row| this.prColumnsOf(row[\cells]).notNil };
		var header, margin, numTitles;
		if(headerIndex.notNil) {
			header = rows[headerIndex][\cells];
			columns = this.prColumnsOf(header);
			rows.keep(headerIndex).do { |row|
				if(row[\cells].count { |cell| this.prIsNumeric(cell) } > 1) {
					this.complain(row, "this row stands above the header")
				}
			};
			this.prCheckHeader(rows[headerIndex]);
			rows = rows.drop(headerIndex + 1).reject { |row| row[\cells] == header };
			if(rows.notEmpty and: { rows[0][\cells].every(this.prIsUnit(_)) }) { rows = rows.drop(1) };
			this.prCheckWidths(header.size, "more cells than the header has; is a decimal comma or a space unquoted?");
			^this
		};
		margin = rows.collect { |row| row[\cells].detectIndex(_.notEmpty) }.minItem ? 0;
		columns = IdentityDictionary.new;
		columnNames.do { |pair, i| columns[pair.key] = margin + i };
		numTitles = rows.detectIndex { |row| this.prIsTitle(row[\cells].drop(margin)).not } ? rows.size;
		rows.keep(numTitles).do(this.prCheckTitle(_));
		rows = rows.drop(numTitles);
		this.prCheckWidths(margin + columnNames.size,
			"more cells than %; other columns need a header that names %".format(columnNames.collect(_.key).join(", "), requiredNames.join(" and ")));
	}

	// A header with a word that we do not know passes for a title. That is harmless only if its columns are in our order.
	prCheckTitle { |row|
		var keys = row[\cells].collect(this.prKeyOf(_));
		if(keys.count(_.notNil) < 2) { ^this };
		if(keys.any { |key, index| key.notNil and: { columns[key] != index } }) {
			VEPInputError("%: the header needs a column \"%\"".format(this.place(row), requiredNames.detect { |key| keys.includes(key).not })).throw
		};
		this.prCheckHeader(row)
	}

	// Units other than ours would be misread without a sign, and so would a column that is there twice.
	prCheckHeader { |row|
		var keys = row[\cells].collect { |cell| this.prKeyOf(cell) };
		columns.keysValuesDo { |key, index|
			var heading = row[\cells][index] ? "";
			if("[^a-z](ms|millis\\w*|min|minutes|frames|samples|beats|rad|radians)([^a-z:]|\\z)".matchRegexp(heading.toLower)) {
				this.complain(row, "the column \"%\" must be in seconds or degrees".format(heading))
			};
			if(keys.occurrencesOf(key) > 1 and: { row[\cells].occurrencesOf(heading) > 1 }) {
				this.complain(row, "two columns are headed \"%\"".format(heading))
			}
		}
	}

	prCheckWidths { |width, problem|
		rows.do { |row| if(row[\cells].size > width and: { row[\cells].drop(width).any(_.notEmpty) }) { this.complain(row, problem) } }
	}

	prKeyOf { |heading|
		var words = heading.toLower.findRegexp("\\A[^(\\[]+").collect(_[1]).join.select(_.isAlpha);
		var pair = columnNames.detect { |each|
			each.value.any { |word| ["", "s", "sec", "seconds", "ms", "deg", "degrees"].any { |unit| words == (word ++ unit) } }
		};
		^pair !? _.key
	}

	// Where each column lies, if these cells are a header. Of two that fit, the one with the column's own name wins.
	prColumnsOf { |cells|
		var found = IdentityDictionary.new;
		if(cells.any { |cell| this.prIsNumeric(cell) }) { ^nil };
		cells.do { |cell, index|
			this.prKeyOf(cell) !? { |key|
				if(found[key].isNil or: { cell.toLower.beginsWith(key.asString) }) { found[key] = index }
			}
		};
		^if(requiredNames.every { |key| found[key].notNil }) { found }
	}

	prIsUnit { |text|
		^text.isEmpty or: { "\\A[(\\[]?(-|s|sec|seconds|[hm:]+:ss|deg|degrees|°)[)\\]]?\\z".matchRegexp(text.toLower) }
	}

	prIsTitle { |cells|
		var second = cells[1] ? "";
		if(this.prIsNumeric(cells[0] ? "")) { ^false };
		^cells.count(_.notEmpty) <= 2 or: { second.notEmpty and: { this.prIsNumeric(second).not } }
	}

	prIsNumeric { |text| ^text.notEmpty and: { "\\A[-+]?[\\d.,:]*\\d[.,]?([eE][-+]?\\d+)?\\z".matchRegexp(text) } }

	prNumber { |text, row, key|
		var plain = if(text.notEmpty and: { text[0].ascii & 128 != 0 }) { text.replace("−", "-") } { text };
		case
		{ "\\A-?(\\d+(\\.(\\d\\d?|\\d{4,}))?|0\\.\\d{3})\\z".matchRegexp(text) and: { text.notEmpty } } { ^text.asFloat }
		{ text.isEmpty } { this.complain(row, "the % is missing".format(key)); ^nil }
		{ "\\A[-+]?[1-9]\\d{0,2}[.,]\\d{3}\\z".matchRegexp(plain) } {
			if(this.prIsDecimalMark(if(plain.includes($,)) { $, } { $. }).not) {
				this.complain(row, "the % \"%\" is ambiguous; write it without a thousands separator, "
					"or with a fourth decimal".format(key, text));
				^nil
			}
		}
		{ "\\A[-+]?\\d{1,3}([ ']\\d{3})+([.,]\\d+)?\\z".matchRegexp(plain) } { plain = plain.reject(" '".includes(_)) }
		{ "\\A[-+]?\\d{1,3}(,\\d{3})+\\.\\d+\\z".matchRegexp(plain) } { plain = plain.reject(_ == $,) }
		{ "\\A[-+]?\\d{1,3}(\\.\\d{3})+,\\d+\\z".matchRegexp(plain) } { plain = plain.reject(_ == $.) };
		if("\\A[-+]?(\\d+[.,]?\\d*|[.,]\\d+)([eE][-+]?\\d{1,2})?\\z".matchRegexp(plain).not) {
			this.complain(row, "the % \"%\" is not a number".format(key, text));
			^nil
		};
		^plain.tr($,, $.).asFloat
	}

	// With no other number to go by, a spreadsheet's semicolons stand for decimal commas.
	prIsDecimalMark { |mark|
		var marks = this.prDecimalMarks;
		^if(marks.isEmpty) { mark == if(delimiter == $;) { $, } { $. } } { marks.every(_ == mark) }
	}

	// The marks that the table uses where they can only be decimal.
	prDecimalMarks {
		^decimalMarks ?? {
			decimalMarks = IdentitySet.new;
			rows.do { |row|
				columnNames.keep(2).do { |pair|
					var text = this.text(row, pair.key);
					if(text.notEmpty and: { "\\A[-+]?([\\d.,]*[.,](\\d{1,2}|\\d{4,})|0[.,]\\d{3})\\z".matchRegexp(text) }) {
						decimalMarks.add(text[max(text.findBackwards(".") ? 0, text.findBackwards(",") ? 0)])
					}
				}
			};
			decimalMarks
		}
	}
}
