// The plugin in one server: sends its commands, and hands each reply to whoever asked.
VEPServer {
	classvar <classVersion = "0.1.0", all;
	// While sclang is busy, its socket holds only about 250 messages. So the rest of a burst goes without markers.
	classvar maxMarked = 16, maxHeard = 256, quietSeconds = 5;
	var <server, allocator, waiting, heard, doubtful, resources, responders;
	var hasAskedVersion, hasAnswered, lastAnnounced, quietUntil;

	*new { |server|
		server = server ? Server.default;
		all = all ?? { IdentityDictionary.new };
		^all[server] ?? {
			var link = super.newCopyArgs(server);
			all[server] = link;
			server.addDependant(link);
			link
		}
	}

	stats { |action, onError|
		this.send([\stats], action ? { |info| VEPServer.prPost(server.name, info) }, onError)
	}

	threads { |count, action, onError|
		this.send(this.prThreadsArgs(count), action, onError)
	}

	threadsMsg { |count, completionMessage|
		^VEPServer.message(this.prThreadsArgs(count), completionMessage)
	}

	version { |action, onError|
		this.send([\version], action ? { |info| VEPServer.prPost(server.name, info) }, onError)
	}

	*message { |args, completionMessage|
		^['/cmd', \vep] ++ args ++ (completionMessage !? { [completionMessage] })
	}

	send { |args, action, onError, completionMessage|
		this.prObstacle !? { |obstacle| (onError ? { obstacle.warn }).value(obstacle); ^this };
		this.prSend(args, action, onError, completionMessage)
	}

	// The server has answered a status request, or has quit.
	update { |changer, what|
		if(what == \didQuit) { this.prAbandon };
		if(what == \counts and: { waiting.size > 0 }) {
			// In case the newest marker was lost.
			waiting.reverse.detect { |request| request[\isScheduled].not } !? { |request|
				server.addr.recover.sendMsg('/sync', request[\marker])
			}
		}
	}

	// Turns an Event or an array of pairs into the keys and values of a command.
	*pairs { |options|
		var pairs;
		if(options.isNil) { ^[] };
		if(options.isKindOf(Dictionary)) { options = options.asSortedArray.flatten(1) };
		if(options.isSequenceableCollection.not or: { options.size.odd }) {
			Error("VEP: options must be an Event or an array of keys and values, not" + options.asCompileString).throw
		};
		options.pairsDo { |key, value|
			value !? {
				if(value.isKindOf(Boolean)) { value = value.binaryValue };
				if(value.isString.not and: { value.isSequenceableCollection }) {
					value = value.collectAs({ |item| if(item.isNumber and: { item.frac == 0 }) { item.asInteger } { item } }, Array);
					value = value.join(",")
				};
				pairs = pairs ++ [key.asSymbol, value]
			}
		};
		^pairs ? []
	}

	// Nil for any other /done.
	*parse { |text|
		var words = text.asString.split($ ), reply;
		if(words.size < 4 or: { words[0] != "vep" } or: { words[1] == "note:" }) { ^nil };
		reply = (command: words[1].asSymbol, id: if(words[2] != "-") { words[2].asInteger });
		if(words[3] != "ok") { ^reply.put(\cause, words.drop(4).join(" ")) };
		reply[\info] = ();
		words.drop(4).do { |word|
			var split = word.indexOf($=);
			reply[\info][word.keep(split).asSymbol] = this.prValue(word.drop(split + 1))
		};
		^reply
	}

	*prValue { |text|
		if("^-?[0-9]{1,9}$".matchRegexp(text)) { ^text.asInteger };
		// An Integer has only 32 bits.
		if("^-?[0-9]+([.][0-9]+)?$".matchRegexp(text)) { ^text.asFloat };
		^text.asSymbol
	}

	*prPost { |title, info|
		title.postln;
		info.keys.asArray.sort.do { |key| "\t%: %".format(key, info[key]).postln }
	}

	prThreadsArgs { |count|
		^[\threads, count ? -1]
	}

	// Unlike serverRunning, hasBooted already holds in ServerBoot and ServerTree actions.
	prObstacle {
		^if(server.hasBooted.not) { "the server '%' is not running".format(server.name) }
	}

	// A UGen does not know its server, so it has every one checked, also those that boot later.
	*prCheckAll {
		ServerBoot.add(this);
		Server.allBootedServers.do { |server| this.doOnServerBoot(server) }
	}

	*doOnServerBoot { |server|
		this.new(server).prCheckVersion
	}

	// Once for each boot.
	prCheckVersion {
		this.prRefresh;
		if(hasAskedVersion) { ^this };
		hasAskedVersion = true;
		this.prRequest(server.addr.recover, [\version], { |info|
			if(info[\version].asString != classVersion) {
				this.prAnnounce("the plugin in the server '%' is version %, but the classes are version %. %"
					.format(server.name, info[\version], classVersion, this.prRemedy))
			}
		}, {})
	}

	prRemedy {
		var folder = VEPServer.filenameSymbol.asString.dirname.dirname;
		var install = case
			{ server.isLocal.not } { "Install VEP % on that machine".format(classVersion) }
			{ File.exists(folder +/+ "Cargo.toml") } { "Run `cargo xtask install` in %".format(folder) }
			{ "Unpack the whole VEP archive into %, or run `cargo xtask install` in VEP's repository".format(folder.dirname) };
		if(server.options.ugenPluginsPath.notNil) { install = install ++ ", add its folder to ugenPluginsPath" };
		^"%, and reboot the server. If that does not help, see the guide \"Setting up VEP\" in the help.".format(install)
	}

	// A server gets new allocators when it boots or quits; what it was asked before is then void.
	prRefresh {
		var addr = server.addr.recover;
		if(responders.isNil or: { responders[0].srcID != addr }) {
			responders.do(_.free);
			responders = [
				OSCFunc({ |message| VEPServer.parse(message[1]) !? { |reply| this.prReceive(reply) } }, '/done', addr.copy),
				OSCFunc({ |message| this.prSettle(message[1]) }, '/synced', addr.copy)
			].do(_.permanent_(true))
		};
		if(allocator !== server.bufferAllocator) {
			allocator = server.bufferAllocator;
			resources = IdentityDictionary.new;
			hasAskedVersion = hasAnswered = false;
			lastAnnounced = nil;
			this.prAbandon
		}
	}

	prRegister { |id, resource|
		this.prRefresh;
		resources[id] = resource
	}

	prResourceAt { |id|
		this.prRefresh;
		^resources[id]
	}

	prResources {
		this.prRefresh;
		^resources.values.asArray
	}

	// If the reply is lost, the command `check` can tell whether this one has worked.
	prSend { |args, action, onError, completionMessage, check|
		this.prCheckVersion;
		this.prRequest(server.addr, args, action, onError, completionMessage, check)
	}

	// A reply names only its command and id. So a /sync follows each command as a marker: the command's reply is the
	// last before it, and if there is none, none will come.
	prRequest { |addr, args, action, onError, completionMessage, check|
		var request = (
			command: args[0].asSymbol, id: args[1], action: action, onError: onError, check: check, marker: UniqueID.next,
			isScheduled: addr.hasBundle, isMarked: addr.hasBundle or: { waiting.size < maxMarked }
		);
		var marker = if(request[\isMarked]) { [['/sync', request[\marker]]] };
		addr.sendBundle(nil, VEPServer.message(args, completionMessage), *marker);
		waiting = waiting.add(request)
	}

	// A reply that nobody waits for answers a ...Msg that the user sent.
	prReceive { |reply|
		var oldest = waiting.detect { |request| request[\isScheduled].not and: { this.prAnswers(reply, request) } };
		hasAnswered = true;
		if(reply[\info].notNil and: { reply[\id].notNil }) {
			resources[reply[\id]] !? { |resource| resource.prUpdate(reply[\command], reply[\info]) }
		};
		if(oldest.isNil or: { oldest[\isMarked] }) {
			heard = heard.add(reply).keep(maxHeard.neg)
		} {
			// Not removeAt: on a long array it can hide an item from sclang 3.13's garbage collector, which then frees it.
			waiting = waiting.reject(_ === oldest);
			this.prDeliver(oldest, reply)
		}
	}

	prAnswers { |reply, request|
		^(reply[\command] == request[\command] or: { reply[\command] == '-' })
		and: { reply[\id].isNil or: { reply[\id] == request[\id] } }
	}

	// A marker also settles the earlier requests, except that a bundle with a latency keeps no order with the others.
	prSettle { |marker|
		var last = waiting.detect { |request| request[\marker] == marker } ?? { ^this };
		var isDue = { |request|
			request === last or: { request[\marker] < marker and: { (request[\isScheduled] or: last[\isScheduled]).not } }
		};
		var due = waiting.select(isDue), newestFirst = heard.reverse;
		var replies = due.reverse.collect { |request|
			var own = newestFirst.detect { |reply| this.prAnswers(reply, request) };
			newestFirst = newestFirst.reject(_ === own);
			own
		};
		waiting = waiting.reject(isDue);
		heard = [];
		due.do { |request|
			var reply = replies.pop;
			if(reply.isNil and: hasAnswered and: { request[\check].notNil }) {
				doubtful = doubtful.add(request)
			} {
				this.prDeliver(request, reply ?? { (cause: this.prExplainSilence(request)) })
			}
		};
		// A few at a time, or these replies would be lost too.
		while { doubtful.notEmpty and: { waiting.size < maxMarked } } {
			this.prRequest(server.addr.recover, doubtful[0][\check], doubtful[0][\action], doubtful[0][\onError]);
			doubtful = doubtful.drop(1)
		}
	}

	prExplainSilence { |request|
		if(hasAnswered.not) {
			^this.prAnnounce("the server '%' has no VEP plugin. %".format(server.name, this.prRemedy), inf)
		};
		^this.prAnnounce("the server '%' did not answer `%`, which may still have worked; are too many messages sent at once?"
			.format(server.name, request[\command]), quietSeconds)
	}

	prAbandon {
		var abandoned = doubtful.asArray ++ waiting, cause = "the server '%' has quit".format(server.name);
		doubtful = [];
		waiting = [];
		heard = [];
		abandoned.do { |request| this.prDeliver(request, (cause: cause)) }
	}

	// An error in one action must not keep the others from theirs.
	prDeliver { |request, reply|
		try {
			if(reply[\info].notNil) { request[\action].value(reply[\info]) } { this.prFail(request[\onError], reply[\cause]) }
		} { |error| error.reportError }
	}

	prAnnounce { |cause, seconds = 0|
		if(cause != lastAnnounced or: { Main.elapsedTime > quietUntil }) {
			("VEP:" + cause).warn;
			lastAnnounced = cause;
			quietUntil = Main.elapsedTime + seconds
		};
		^lastAnnounced
	}

	// Whether this cause is for want of a reply.
	prIsSilence { |cause| ^cause === lastAnnounced }

	// A server that sclang started has printed the cause in the post window already.
	prFail { |onError, cause ... args|
		if(onError.notNil) { ^onError.value(cause, *args) };
		if(server.pid.isNil and: { server.hasBooted } and: { this.prIsSilence(cause).not }) {
			("VEP on" + server.name ++ ":" + cause).warn
		}
	}
}
