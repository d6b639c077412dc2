// A kernel by name. It can be defined at any time and any number of times, and comes back after a reboot.
VEPdef {
	// Ids lie above all buffer numbers, in a range for each of a server's 32 clients.
	classvar firstId = 16r800000, idsPerClient = 16r40000, maxClients = 32;
	classvar defsByServer, idsByName, namesById, unresponsiveServers;
	var <name, <server, keeper;

	*initClass {
		defsByServer = IdentityDictionary.new;
		idsByName = IdentityDictionary.new;
		namesById = IdentityDictionary.new;
		unresponsiveServers = IdentitySet.new
	}

	*defaultOptions { ^(normalize: \loudness, stereo: true) }

	*new { |name, source, options, server|
		var def;
		if(name.isKindOf(Association)) {
			server = Server.named[name.value] ?? { Error("VEPdef: no server is named %".format(name.value)).throw };
			name = name.key
		};
		if(name.isKindOf(Symbol).not and: { name.isString.not }) {
			Error("VEPdef: the first argument must be a name such as \\hall, not %".format(name)).throw
		};
		if(server.notNil and: { server.isKindOf(Server).not }) {
			Error("VEPdef: the fourth argument must be a Server or nil, not %".format(server)).throw
		};
		name = name.asSymbol;
		server = server ?? { if(source.isKindOf(Buffer)) { source.server } };
		def = if(server.isNil and: { source.isNil }) { this.prFind(name) };
		def = def ?? { this.prAt(name, server ? Server.default) };
		if(source.notNil or: { options.notNil }) { def.prChange(source, options) };
		^def
	}

	*all { |server|
		^(defsByServer[server ? Server.default] ?? { IdentityDictionary.new }).select { |def, key| key === def.name and: { def.source.notNil } }
	}

	*clear { defsByServer.do { |defs| defs.do(_.clear) } }

	*loadMsgs { |server| ^this.all(server).asSortedArray.collect { |pair| pair[1].loadMsg } }

	id { ^keeper.kernel.id }
	key { ^name }
	source { ^keeper.room.source !? (_.given) }
	options { ^VEPdef.defaultOptions.putAll(keeper.room.options) }
	get { |key| ^this.options[key.asSymbol] }

	source_ { |source| if(source.isNil) { this.clear } { this.prChange(source) } }

	set { |... pairs|
		if(pairs.size == 1 and: { pairs[0].isKindOf(Dictionary) }) { pairs = pairs[0] };
		this.prChange(nil, pairs)
	}

	unset { |... keys| this.set(*keys.collect { |key| [key, nil] }.flatten(1)) }

	reload { this.source = this.source }

	clear { keeper.clear }

	copy { |toName|
		if(toName.isNil or: { toName == name }) { ^this };
		^VEPdef(toName, server: server).prBecome(keeper.room)
	}

	kernel { ^keeper.wake.kernel }
	isLoaded { ^keeper.kernel.isLoaded }
	isLoading { ^keeper.isLoading }
	duration { ^keeper.kernel.duration }
	numFrames { ^keeper.kernel.numFrames }
	numChannels { ^keeper.kernel.numChannels }
	plot { |title, bounds, minval, maxval| ^this.kernel.plot(title ?? { this.asString }, bounds, minval, maxval) }
	gui { |folder, source, out = 0| ^VEPReverbPanel(server, folder, source, out, this) }
	query { |action, onError| this.kernel.query(action, onError) }
	analyze { |action, channel = 0, onError| this.kernel.analyze(action, channel, onError) }

	loadMsg { |completionMessage|
		if(this.source.isNil) { Error("% has no source to load".format(this)).throw };
		^keeper.room.loadMsg(this.id, completionMessage.value(this))
	}

	asUGenInput { ^this.asControlInput }

	asControlInput {
		^this.kernel.id
	}

	asCode {
		var room = keeper.room, defaults = VEPdef.defaultOptions;
		var changed = room.options.asSortedArray.reject { |pair| defaults[pair[0]] == pair[1] };
		// Those that the name has, if this is not the VEPdef that it finds.
		var strays = defsByServer[server][name] !? { |named| (named.prKeeper.room.options.keys - room.options.keys).asArray.sort } ? [];
		var args = [this.prNameCode, room.source !? (_.asCode) ? "nil"];
		if(changed.notEmpty) {
			args = args.add("(%)".format(changed.collect { |pair| "%: %".format(pair[0], pair[1].asCompileString) }.join(", ")))
		};
		^"VEPdef(%)%;".format(args.join(", "), if(strays.isEmpty) { "" } { ".unset(%)".format(strays.collect(_.cs).join(", ")) })
	}

	printOn { |stream| stream << "VEPdef(" << this.prNameCode << ")" }
	storeOn { |stream| this.printOn(stream) }

	*doOnServerBoot { |server| this.prKeepersDo(server, _.restart) }
	*doOnServerTree { |server| this.prKeepersDo(server, _.resume) }

	// All that sclang sees of a remote server's restart is that it answers again.
	*update { |server, what|
		if(what != \serverRunning) { ^this };
		case
			{ server.unresponsive } { unresponsiveServers.add(server) }
			{ unresponsiveServers.includes(server) } { unresponsiveServers.remove(server); this.doOnServerBoot(server) }
			{ this.prKeepersDo(server, _.wake) }
	}

	*prKeepersDo { |server, function| defsByServer[server].do { |def| function.value(def.prKeeper) } }

	// One that has a source: the default server's, or else that of the only server that has one.
	*prFind { |name|
		var found = defsByServer.values.collect(_[name]).select { |def| def.notNil and: { def.source.notNil } };
		^found.detect { |def| def.server === Server.default } ?? { if(found.size == 1) { found[0] } }
	}

	// A cleared one stays in the table, so that a name never has two.
	*prAt { |name, server|
		^this.prTable(server)[name] ?? { super.newCopyArgs(name, server).prInit(this.prIdOf(name, server), name) }
	}

	// One that its name does not find, for a window to try rooms on. Its id is an ordinary kernel's.
	*prScratch { |name, server| ^super.newCopyArgs(name, server).prInit(nil) }

	*prTable { |server|
		if(defsByServer[server].isNil) { defsByServer[server] = IdentityDictionary.new };
		^defsByServer[server]
	}

	// A UGen does not know its server, so a name has one id on all. It follows from the name, for the sake of stored SynthDefs.
	*prIdOf { |name, server|
		var start = firstId + (server.clientID % maxClients * idsPerClient), offset = name.asString.hash % idsPerClient;
		idsByName[name] !? { |id| ^id };
		while { namesById[start + offset].notNil } { offset = offset + 1 % idsPerClient };
		namesById[start + offset] = name;
		idsByName[name] = start + offset;
		^start + offset
	}

	prInit { |id, key|
		keeper = VEPRoomKeeper(VEPKernel(server, id), { |... event| this.changed(*event) });
		VEPdef.prTable(server)[key ? this] = this
	}

	// Ends one from prScratch.
	prDiscard {
		keeper.clear.kernel.free;
		defsByServer[server].removeAt(this)
	}

	prKeeper { ^keeper }

	prLoadedSource { ^keeper.goodRoom.source !? (_.given) }

	prNameCode {
		^name.asCompileString ++ if(server === Server.default) { "" } { " ->" + server.name.asCompileString }
	}

	prChange { |source, options|
		var change;
		try { change = VEPRoom(source !? { VEPRoomSource(source, server) }, options) } { |error|
			Error("%: %".format(this, error.what)).throw
		};
		this.prApply(change)
	}

	prBecome { |room|
		this.prApply(VEPRoom(room.source !? { |source| VEPRoomSource(source.given, server) },
			keeper.room.options.keys.asArray.collect { |key| [key, nil] }.flatten(1) ++ room.options.asKeyValuePairs))
	}

	prApply { |change|
		[ServerBoot, ServerTree].do(_.add(VEPdef));
		server.addDependant(VEPdef);
		keeper.apply(change)
	}
}
