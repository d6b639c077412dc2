// Where a group's set lies, how it is opened, and the direction in which it is played. It also judges whether what was
// opened suits the piece. Groups with the same file and keys are equal, and share one set, whatever their directions.
// Inner class.
VEPGroup {
	classvar <directionKeys = #[\azimuth, \elevation];
	var <path, keys, piece, identity, <direction;

	// `keys` are the group's own, from VEP.speakerMap.
	*new { |path, keys, piece|
		var direction;
		keys = keys.copy ?? { () };
		direction = directionKeys.collect { |key| keys.removeAt(key) ? 0 };
		^super.newCopyArgs(path, keys, piece, ([path] ++ VEPServer.pairs(keys)).cs, direction)
	}

	== { |other| ^other.isKindOf(VEPGroup) and: { identity == other.prIdentity } }

	hash { ^identity.hash }

	// The keys that open the set, as an Event.
	options { |mebibytes|
		var config = piece.config, options = (memory: mebibytes);
		config[\headResponseFrames] !? { |frames| options[\frames] = frames.asInteger };
		options[\maxPartition] = config[\maxPartSize];
		piece.tail !? { |tail| options[\crossfade] = tail[\fadeFrames] };
		case
		{ VEPText.isFolder(path) } { options[\pattern] = config[\soundFilePrefix] !? (_ ++ "{yaw}_{pitch}") }
		// The SoundScape Renderer's files of a room have a pair of channels for each turn of the head.
		{ path.toLower.endsWith(".wav") } { options[\kind] = \head };
		[config[\setOptions], keys].do { |extra| extra !? { extra.keysValuesDo { |key, value| options[key.asSymbol] = value } } };
		^options
	}

	// Why the set with this description does not suit the piece, or nil.
	faultOf { |info|
		var tail = piece.tail, rate = info[\sourceRate].asFloat;
		var frames = (info[\frames] / info[\sampleRate] * rate).round.asInteger;
		var fault = case
		{ info[\setKind] == \indexed } { "its responses have no directions; for a folder, see VEP.soundFilePrefix" }
		{ info[\channels] > 2 } { "its responses have % channels, not one for each ear".format(info[\channels]) }
		{ tail.isNil } { nil }
		{ rate != tail[\sampleRate] } { "its sample rate is % Hz, but the tail's is % Hz".format(rate, tail[\sampleRate]) }
		{ frames < (piece.config[\headResponseFrames] - 1) } {
			"its % frames end before VEP.headResponseFrames, so the tail would not join them".format(frames)
		};
		^fault !? { "%: %".format(path, fault) }
	}

	prIdentity { ^identity }
}
