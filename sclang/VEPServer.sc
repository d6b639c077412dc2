// The plugin in one server: sends its commands, and hands each reply to whoever asked.
VEPServer {
	classvar all;
	var <server, allocator, waiting, resources, responder;

	*new { |server|
		server = server ? Server.default;
		all = all ?? { IdentityDictionary.new };
		^all[server] ?? {
			var link = super.newCopyArgs(server);
			all[server] = link;
			link
		}
	}

	stats { |action|
		this.send([\stats], action ? { |info| VEPServer.prPost(server.name, info) })
	}

	threads { |count, action, onError|
		this.send(this.prThreadsArgs(count), action, onError)
	}

	threadsMsg { |count, completionMessage|
		^VEPServer.message(this.prThreadsArgs(count), completionMessage)
	}

	version { |action|
		this.send([\version], action ? { |info| VEPServer.prPost(server.name, info) })
	}

	*message { |args, completionMessage|
		^['/cmd', \vep] ++ args ++ (completionMessage !? { [completionMessage] })
	}

	send { |args, action, onError, completionMessage|
		this.prRefresh;
		waiting = waiting.add((command: args[0].asSymbol, id: args[1], action: action, onError: onError));
		server.listSendMsg(VEPServer.message(args, completionMessage))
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
		if(words.size < 4 or: { words[0] != "vep" }) { ^nil };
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

	// A server gets new allocators when it boots or quits; what it was asked before is then void.
	prRefresh {
		if(allocator !== server.bufferAllocator or: { responder.isNil }) {
			allocator = server.bufferAllocator;
			waiting = [];
			resources = IdentityDictionary.new
		};
		if(responder.isNil or: { responder.srcID != server.addr }) {
			responder.free;
			responder = OSCFunc({ |message| VEPServer.parse(message[1]) !? { |reply| this.prReceive(reply) } },
				'/done', server.addr.copy).permanent_(true)
		}
	}

	prRegister { |id, resource|
		this.prRefresh;
		resources[id] = resource
	}

	// Replies come in the order of the commands. One that nobody waits for answers a ...Msg that the user sent.
	prReceive { |reply|
		var index = waiting.detectIndex { |request|
			(reply[\command] == request[\command] or: { reply[\command] == '-' })
			and: { reply[\id].isNil or: { reply[\id] == request[\id] } }
		};
		var request = index !? { waiting.removeAt(index) };
		if(reply[\info].notNil) {
			reply[\id] !? { |id| resources[id] !? { |resource| resource.prUpdate(reply[\info]) } };
			request !? { request[\action].value(reply[\info]) }
		} {
			request !? { this.prFail(request[\onError], reply[\cause]) }
		}
	}

	// A local server has printed the cause in the post window already.
	prFail { |onError, cause ... args|
		if(onError.notNil) { ^onError.value(cause, *args) };
		if(server.isLocal.not) { ("VEP on" + server.name ++ ":" + cause).warn }
	}
}
