// A source and options: what a VEPdef holds, or a change to it. In a change, what is left out stays as it was.
// Inner class.
VEPRoom {
	// The value of an option that goes back to its default.
	classvar unset = 'vep unset';
	var <source, <options;

	*new { |source, options|
		var pairs = if(options.isKindOf(Dictionary)) { options.asKeyValuePairs } { options ? [] };
		if(pairs.isKindOf(Array).not or: { pairs.size.odd }) {
			Error("options must be an Event, or keys and values in turn, not %".format(options.asCompileString)).throw
		};
		options = Event.new;
		pairs.pairsDo { |key, value| options[this.prKey(key)] = this.prValue(key, value) };
		^super.newCopyArgs(source, options)
	}

	// This change and a later one, as one.
	then { |change| ^VEPRoom(change.source ? source, options.copy.putAll(change.options)) }

	// The room that the changes make of this one.
	after { |changes|
		var sum = changes.inject(this, _.then(_));
		^VEPRoom(sum.source, sum.options.reject(_ === unset))
	}

	load { |kernel, action, onError| source.load(kernel, this.prAllOptions, action, onError) }

	loadMsg { |id, completionMessage| ^source.loadMsg(id, this.prAllOptions, completionMessage) }

	// A seed stays while a file plays, but only a generated room takes it.
	prAllOptions { ^VEPdef.defaultOptions.putAll(options).reject { |value, key| key == \seed and: { source.given.isNumber.not } } }

	*prKey { |key|
		if(key.isKindOf(Symbol).not and: { key.isString.not }) { Error("% is in the place of an option's name".format(key)).throw };
		^key.asSymbol
	}

	*prValue { |key, value|
		var isPlain = { |item| [SimpleNumber, Boolean, Symbol, String].any(item.isKindOf(_)) };
		if(value.isNil) { ^unset };
		if(key.asSymbol == \gain and: { value.isKindOf(SimpleNumber) } and: { value < -1 }) {
			Error("gain is a factor, and % looks like decibels. Write %.dbamp".format(value, value)).throw
		};
		if(isPlain.(value) or: { value.isSequenceableCollection and: { value.every(isPlain) } }) { ^value.copy };
		Error("% must be a number or a word, not %".format(key, value)).throw
	}
}
