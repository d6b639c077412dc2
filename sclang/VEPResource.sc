// Something that the plugin holds under an id: what VEPKernel and VEPSet have in common.
VEPResource {
	// The replies to more would not fit into sclang's socket.
	classvar maxFreedAtOnce = 100;
	var <server, <id, <info, <path;
	// Loads that succeeded or still may. With none, the server has nothing to free.
	var numLoads, allocator, reservation, ownsId, isFreed, hasWarned;
	// For `reload`: the newest load that has not failed, and the newest that has succeeded.
	var newestLoad, goodLoad;
	var <>warnsOfLevel = true, levelWarning;
	var numUnderWay = 0, isHidden = false;

	*new { |server, id|
		if(server.notNil and: { server.isKindOf(Server).not }) {
			Error("%: the first argument must be a Server or nil, not %".format(this.name, server.asCompileString)).throw
		};
		^super.newCopyArgs(server ? Server.default).prTakeId(id)
	}

	*all { |server| ^this.prRegistered(server).select(_.prMayBeLoaded) }

	*freeAll { |server, action|
		var freeSome = { |resources|
			var numLeft = resources.size.min(maxFreedAtOnce);
			if(resources.isEmpty) { action.value };
			resources.keep(numLeft).do { |resource|
				resource.free { numLeft = numLeft - 1; if(numLeft == 0) { freeSome.value(resources.drop(maxFreedAtOnce)) } }
			}
		};
		freeSome.value(this.prRegistered(server))
	}

	numChannels { ^this.prInfoAt(\channels) }
	numFrames { ^this.prInfoAt(\frames) }
	sampleRate { ^this.prInfoAt(\sampleRate) !? (_.asFloat) }
	sourceRate { ^this.prInfoAt(\sourceRate) !? (_.asFloat) }
	duration { ^this.numFrames !? { |frames| frames / this.sampleRate } }

	isStale { ^allocator !== server.bufferAllocator }
	isLoaded { ^info.notNil and: { this.isStale.not } }

	reload { |action, onError|
		if(newestLoad.isNil or: { newestLoad[\isRepeatable].not }) {
			^this.prRefuse(onError, "% % was not read from a file, so it cannot be reloaded".format(this.class.name, id))
		};
		this.prLoad(newestLoad[\command], newestLoad[\args], action, onError, newestLoad[\source])
	}

	query { |action, onError|
		this.prAsk([\query, id], action ? { |result| VEPServer.prPost(this, result) }, onError)
	}

	queryMsg { |completionMessage|
		^this.prMessage([\query, id], completionMessage)
	}

	free { |action|
		// The id of a stale one may belong to something else by now.
		if(numLoads > 0 and: { this.prObstacle.isNil }) {
			var done = { action.value(this) };
			VEPServer(server).send([\free, id], done, done);
			this.prRelease
		} {
			this.prRelease;
			action.value(this)
		}
	}

	freeMsg { |completionMessage|
		var message = this.prMessage([\free, id], completionMessage);
		this.prRelease;
		^message
	}

	asUGenInput { ^this.asControlInput }

	// A negative id is silence, where the old one might play something else.
	asControlInput {
		var obstacle = this.prObstacle ?? { ^id };
		if(hasWarned.not) { hasWarned = true; obstacle.warn };
		^-1
	}

	printOn { |stream|
		var state = case
			{ isFreed } { ["freed"] }
			{ this.isStale } { ["stale"] }
			{ info.isNil } { ["not loaded"] }
			{ ["% channels".format(this.numChannels), "% s".format(this.duration.round(0.001))] };
		stream << this.class.name << "(" << ([id] ++ state ++ (path !? { [path] })).join(", ") << ")"
	}

	// For subclasses. `action` gets this resource, `onError` the cause and this resource, and `onReply` the reply's keys.
	prLoad { |command, args, action, onError, source, onReply|
		// A bundle that is being collected may never be sent.
		var link = VEPServer(server), count = server.addr.hasBundle.not.binaryValue, load;
		this.class.prCheckNotOptions(\action, action, \onError, onError);
		link.prObstacle !? { |obstacle| ^this.prRefuse(onError, obstacle) };
		load = this.prBeginLoad(command, args, source);
		numUnderWay = numUnderWay + count;
		link.prSend([command, id] ++ args, { |result|
			numUnderWay = numUnderWay - count;
			path = source;
			goodLoad = load;
			result[\loudness] !? { |loudness| levelWarning.check(this, loudness, load) };
			onReply.value(result);
			action.value(this);
			this.prTellIfSettled
		}, { |cause|
			numUnderWay = numUnderWay - count;
			if(link.prIsSilence(cause).not) { numLoads = numLoads - 1 };
			if(newestLoad === load) { newestLoad = goodLoad ? load };
			link.prFail(onError, cause, this);
			this.prTellIfSettled
		}, check: if(numLoads == 1) { [\query, id] })
	}

	prLoadMsg { |command, args, completionMessage|
		goodLoad = this.prBeginLoad(command, args, if(#[read, readSet].includes(command)) { args[0] });
		^this.prMessage([command, id] ++ args, completionMessage)
	}

	// A buffer's number or a kernel's id may mean something else later, so a load from those is not repeated.
	prBeginLoad { |command, args, source|
		this.prRevive;
		numLoads = numLoads + 1;
		^newestLoad = (command: command, args: args, source: source, isRepeatable: source.notNil or: { command == \generate })
	}

	// The file of the last load, which may still be under way.
	prNewestPath { ^newestLoad !? (_[\source]) }

	prMayBeLoaded { ^numLoads > 0 }

	// Whether `info` will still be true when a command that is sent now arrives.
	prIsSettled { ^this.isLoaded and: { numUnderWay == 0 } }

	prTellIfSettled { if(this.prIsSettled) { this.changed(\settled) } }

	// Keeps one that has an owner, such as a VEPdef, out of `all` and `freeAll`.
	prHide { isHidden = true }
	prIsHidden { ^isHidden }

	// `action` gets the reply's keys and this resource.
	prAsk { |args, action, onError|
		var link = VEPServer(server);
		(this.prObstacle ?? { link.prObstacle }) !? { |obstacle| ^this.prRefuse(onError, obstacle) };
		link.send(args, { |result| action.value(result, this) }, { |cause| link.prFail(onError, cause, this) })
	}

	// Has a command fill a new buffer, and gives `action` its channels. `makeArgs` gets the buffer's number.
	prFetch { |numFrames, numChannels, makeArgs, action, onError|
		var buffer, link = VEPServer(server);
		var abandon = { CmdPeriod.remove(abandon); buffer.free };
		var deliver = { |samples|
			abandon.value;
			action.value(numChannels.collect { |channel|
				FloatArray.fill(numFrames, { |frame| samples[frame * numChannels + channel] })
			}, this)
		};
		this.prObstacle !? { |obstacle| ^this.prRefuse(onError, obstacle) };
		buffer = Buffer.alloc(server, numFrames, numChannels);
		this.prAsk(makeArgs.value(buffer.bufnum), {
			// Cmd-period ends the routine that brings the samples.
			CmdPeriod.add(abandon);
			if(server.isLocal) {
				buffer.loadToFloatArray(action: deliver)
			} {
				buffer.getToFloatArray(wait: -1, timeout: 3600, action: deliver)
			}
		}, { |cause|
			buffer.free;
			link.prFail(onError, cause, this)
		})
	}

	// Waits for a load that is under way, if need be.
	prWhenLoaded { |function, onError|
		if(this.isLoaded) { function.value } { this.query({ function.value }, onError) }
	}

	prMessage { |args, completionMessage|
		this.class.prCheckNotOptions(\completionMessage, completionMessage);
		^VEPServer.message(args, completionMessage.value(this))
	}

	prRefuse { |onError, cause|
		if(onError.notNil) { onError.value(cause, this) } { cause.warn }
	}

	prObstacle {
		if(isFreed) { ^"% % has been freed".format(this.class.name, id) };
		if(this.isStale) {
			^"% % is stale: the server '%' has quit or rebooted, so load it again".format(this.class.name, id, server.name)
		};
		^nil
	}

	prKernelId { |kernel|
		if(kernel.isNumber) { ^kernel };
		kernel = VEPResource.prKernelOf(kernel);
		if(kernel.isKindOf(VEPKernel).not) {
			Error("%: % is not a VEPKernel or its id".format(this.class.name, kernel)).throw
		};
		if(kernel.server !== server) {
			Error("%: the kernel is on '%', but this is on '%'".format(this.class.name, kernel.server.name, server.name)).throw
		};
		^kernel.asControlInput
	}

	prInfoAt { |key| ^info !? { info[key] } }

	// A reply to `free` may be for the id's last owner, whose description then came just before.
	prUpdate { |command, result|
		if(command == \free) { info = nil };
		if(result[\kind].notNil) {
			info = result;
			if(command != \query) { this.prTellIfSettled }
		}
	}

	prTakeId { |givenId|
		if(givenId.notNil and: { givenId.isNumber.not or: { givenId.frac != 0 } or: { givenId < 0 } }) {
			Error("%: the id must be a whole number from 0, not %".format(this.class.name, givenId)).throw
		};
		ownsId = givenId.isNil;
		id = (givenId ?? { this.prNextId }).asInteger;
		if(ownsId) { this.prReserve } { reservation = nil };
		allocator = server.bufferAllocator;
		info = nil;
		// An id that the user chose may hold something already.
		numLoads = ownsId.not.binaryValue;
		isFreed = hasWarned = false;
		levelWarning = VEPLevelWarning.new;
		VEPServer(server).prRegister(id, this)
	}

	// After Buffer.freeAll the allocator offers ids that are still in use. Those go back to their resources.
	prNextId {
		var link = VEPServer(server), number = server.nextBufferNumber(1);
		while { link.prResourceAt(number).notNil } {
			link.prResourceAt(number).prReserve;
			number = server.nextBufferNumber(1)
		};
		^number
	}

	prReserve {
		reservation = server.bufferAllocator.blocks.detect { |block| block.address == id }
	}

	prRevive {
		this.prObstacle !? { this.prTakeId(if(ownsId.not) { id }) }
	}

	prRelease {
		if(this.prObstacle.isNil) {
			VEPServer(server).prRegister(id, nil);
			// After Buffer.freeAll the number may be a buffer's.
			if(allocator.blocks.includes(reservation)) { allocator.free(id) }
		};
		isFreed = true;
		info = nil
	}

	*prRegistered { |server|
		^VEPServer(server).prResources.select { |each| each.isKindOf(this) and: { each.prIsHidden.not } }
		.sort { |a, b| a.id <= b.id }
	}

	// A VEPdef stands for its kernel.
	*prKernelOf { |object| ^if(object.isKindOf(VEPdef)) { object.kernel } { object } }

	// Takes the names of arguments, each before its value. Options in a function's place would be dropped in silence.
	*prCheckNotOptions { |... pairs|
		pairs.pairsDo { |name, value|
			if(value.isKindOf(Dictionary) or: { name != \completionMessage and: { value.isKindOf(Array) } }) {
				Error("%: % is in the place of %. Write options: before it".format(this.name, value, name)).throw
			}
		}
	}

	*prPathString { |path|
		if(path.isKindOf(PathName)) { ^path.fullPath };
		if(path.isString or: { path.isKindOf(Symbol) }) { ^path.asString };
		Error("%: the path must be a String, not %".format(this.name, path)).throw
	}
}
