// A convolution reverb in each orbit of a SuperDirt. It names no class of SuperDirt's, so VEP compiles without it.
VEPDirt {
	// A folder may hold thousands. Those after these are read when they are first played.
	classvar maxPreloaded = 32, defaultSeconds = 2.5;
	classvar instances;
	var <dirt, <folder, <names, server, effects, rooms, unknownRooms, listing;

	*initClass { instances = IdentityDictionary.new }

	*new { |dirt, folder|
		if(dirt.respondsTo(\orbits).not or: { dirt.isKindOf(Dictionary) }) {
			Error("VEPDirt: the first argument must be a SuperDirt, such as ~dirt, not %".format(dirt)).throw
		};
		if(dirt.orbits.size == 0) { Error("VEPDirt: this SuperDirt has no orbits yet. Call its start first").throw };
		folder = folder !? { VEPRoomSource.resolve(folder, dirt.server) };
		instances[dirt] ?? { instances[dirt] = super.newCopyArgs(dirt).prInit };
		^instances[dirt].prOpen(folder)
	}

	*prFreeAll { instances.values.do(_.free) }

	// The VEPdef for a value of `veproom`, or nil.
	roomAt { |nameOrIndex|
		var index;
		if(nameOrIndex.isNumber) { ^this.prRoomOfFile(nameOrIndex.asInteger) };
		VEPdef.all(server)[nameOrIndex.asSymbol] !? { |def| ^def };
		index = this.prIndexOf(nameOrIndex.asString);
		^index !? { this.prRoomOfFile(index) }
	}

	free {
		if(instances[dirt] !== this) { ^this };
		instances.removeAt(dirt);
		listing = nil;
		dirt.removeModule(\vep);
		effects.keysValuesDo { |orbit, effect|
			orbit.globalEffects = orbit.globalEffects.reject(_ === effect);
			effect.release
		};
		this.prKeepRooms([])
	}

	prInit {
		server = dirt.server;
		names = [];
		effects = IdentityDictionary.new;
		rooms = IdentityDictionary.new;
		unknownRooms = IdentitySet.new
	}

	// A folder that cannot be listed leaves the rooms as they were. By the time of the reply, the server has the SynthDef.
	prOpen { |path|
		var request = listing = Object.new, whenCurrent = { |function| if(listing === request) { function.value; this.prAttach } };
		this.prSynthDef.add;
		if(path.isNil) {
			VEPServer(server).version { whenCurrent.value { this.prUseFolder(nil, []) } }
		} {
			VEPKernel.list(server, path, { |found| whenCurrent.value { this.prUseFolder(path, found) } }, { |cause|
				VEPServer(server).prFail(nil, cause);
				if(VEPServer(server).prIsSilence(cause).not and: { server.hasBooted }) { whenCurrent.value }
			})
		}
	}

	prUseFolder { |path, found|
		folder = path;
		names = found;
		unknownRooms.clear;
		this.prKeepRooms(names.size.max(1).collect { |index| this.prDefName(index) });
		if(path.notNil) { "VEPDirt: % rooms in %".format(names.size, path).postln };
		names.size.clip(1, maxPreloaded).do { |index| this.prRoomOfFile(index) }
	}

	// Another SuperDirt may play the same files.
	prKeepRooms { |defNames|
		var dropped = rooms.values.reject { |def| defNames.includes(def.name) };
		rooms = rooms.select { |def| defNames.includes(def.name) };
		dropped.do { |def| if(instances.any { |other| other.prPlays(def) }.not) { def.clear } }
	}

	prPlays { |def| ^rooms[def.name] === def }

	prSource { |index| ^if(names.isEmpty) { defaultSeconds } { folder +/+ names.wrapAt(index) } }

	prDefName { |index| ^("VEPDirt" + this.prSource(index)).asSymbol }

	// A file that has failed is not read again for each note.
	prRoomOfFile { |index|
		var defName = this.prDefName(index);
		^rooms[defName] ?? {
			var def = VEPdef(defName, server: server), source = this.prSource(index);
			rooms[defName] = def;
			// In the bundle of a note, the load would not begin until that sounds.
			if(server.addr.hasBundle) { SystemClock.sched(0, { def.source = source; nil }) } { def.source = source };
			def
		}
	}

	// Tidal's words hold no spaces, so only letters and digits are compared.
	prIndexOf { |text|
		var plain = { |name| name.select { |char| char.isAlphaNum or: { char.ascii & 128 != 0 } }.toLower };
		var wanted = plain.(text), spellings = [{ |name| name }, { |name| name.splitext.first }, { |name| name.basename.splitext.first }];
		spellings.do { |spell| names.detectIndex { |name| plain.(spell.(name)) == wanted } !? { |index| ^index } };
		^if("^[0-9]+$".matchRegexp(text)) { text.asInteger }
	}

	prAttach {
		effects = effects.select { |effect, orbit| dirt.orbits.includes(orbit) and: { orbit.globalEffects.includes(effect) } };
		dirt.orbits.reject(effects.includesKey(_)).do { |orbit|
			var effect = \GlobalDirtEffect.asClass.new(\dirt_vep, [\vep]);
			effects[orbit] = effect;
			orbit.globalEffects = [effect] ++ orbit.globalEffects;
			// Unlike initNodeTree, this leaves the other effects ringing.
			effect.play(orbit.group, orbit.outBus, orbit.dryBus, orbit.globalEffectBus, orbit.orbitIndex)
		};
		dirt.addModule(\vep, { |dirtEvent| this.prChooseRoom(effects[dirtEvent.orbit], ~veproom ? 0) }, { ~vep.notNil })
	}

	// SuperDirt starts the effect again from its state after Cmd-period.
	prChooseRoom { |effect, wanted|
		var def = this.roomAt(wanted), id;
		if(def.isNil and: { unknownRooms.includes(wanted.asSymbol).not }) {
			unknownRooms.add(wanted.asSymbol);
			"VEPDirt: no VEPdef% is named %".format(folder !? { " and no file in " ++ folder } ? "", wanted).warn
		};
		if(effect.isNil or: { def.isNil and: { effect.state[\vepKernel].notNil } }) { ^this };
		id = (def ?? { this.roomAt(0) }).asControlInput;
		if(id != effect.state[\vepKernel]) {
			effect.state[\vepKernel] = id;
			effect.synth.set(\vepKernel, id)
		}
	}

	// It never pauses: a unit that has rung out costs next to nothing.
	prSynthDef {
		var numChannels = dirt.numChannels;
		^SynthDef("dirt_vep" ++ numChannels, { |dryBus, effectBus, gate = 1, vep = 0, vepKernel = -1|
			var dry = In.ar(dryBus, numChannels).asArray, send, wet;
			// Of more channels, the even ones count as left and the odd ones as right.
			send = dry.clump(2).flop.collect(_.sum) * vep.clip(0, 2).lag(0.005);
			wet = VEPConvolution.ar(send.wrapExtend(2), vepKernel, 2, 0.01, 1) * Env.asr(0, 1, 0.2).kr(Done.freeSelf, gate);
			Out.ar(effectBus, if(numChannels == 1) { wet.sum * 0.5.sqrt } { wet.wrapExtend(numChannels) * (2 / numChannels).sqrt })
		})
	}
}
