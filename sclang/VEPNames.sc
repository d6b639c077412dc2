// The names of files that a command gives in pages.
// Inner class.
VEPNames {
	// `link` is a VEPServer. `action` gets up to `maxCount` names.
	*ask { |link, args, maxCount, action, onError, names = #[], start = 0|
		link.send(args ++ [start], { |page|
			var keys = page.size.collect { |count| ("file" ++ count).asSymbol }.select(page.includesKey(_));
			names = names ++ keys.collect { |key| this.prUnescape(page[key]) };
			if(page[\next].isNil or: { names.size >= maxCount }) { action.value(names.keep(maxCount.min(names.size).asInteger)) } {
				this.ask(link, args, maxCount, action, onError, names, page[\next])
			}
		}, onError)
	}

	// Undoes the "./" and the escapes of a name in a reply.
	*prUnescape { |word|
		var pieces = word.asString.drop(2).split($%);
		^pieces.drop(1).inject(pieces[0], { |name, piece| name ++ (piece[0].digit * 16 + piece[1].digit).asAscii ++ piece.drop(2) })
	}
}
