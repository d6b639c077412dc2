// Where a room comes from: seconds to generate, paths, or a Buffer.
// Inner class.
VEPRoomSource {
	classvar numCopies = 0;
	// `copyPath` is a file with a Buffer's samples, which outlasts the buffer and its server's run.
	var <given, server, allocator, copyPath;

	*new { |source, server|
		case
			{ source.isKindOf(SimpleNumber) } { }
			{ source.isKindOf(Buffer) } { this.prCheckBuffer(source, server) }
			{ this.prIsPath(source) } { source = this.resolve(source, server) }
			{ source.isKindOf(Array) and: { source.notEmpty } and: { source.every(this.prIsPath(_)) } } {
				source = source.collect(this.resolve(_, server))
			}
			{ source.isKindOf(Dictionary) } {
				Error("% is in the place of the source. Use .set, or write options: before it".format(source)).throw
			}
			{ Error("the source must be seconds, a path, an array of paths or a Buffer, not %".format(source)).throw };
		^super.newCopyArgs(source, server, server.bufferAllocator)
	}

	// A relative path starts from the running document's folder, unless that is on another machine than the server.
	*resolve { |path, server|
		var document = thisProcess.nowExecutingPath;
		path = VEPKernel.prPathString(path).copy;
		if(document.isNil or: { server.isLocal.not } or: { path.isEmpty } or: { path[0] == $~ }) { ^path };
		^VEPText.resolve(path, document.dirname)
	}

	// A heading for a source as it was given.
	*title { |source, seed|
		^case
			{ source.isNumber } { "A generated room" ++ (seed !? { ", seed" + seed } ? "") }
			{ source.isKindOf(Buffer) } { "Buffer" + source.bufnum }
			{ source.isKindOf(Array) } { source.collect(this.title(_)).join(", ") }
			{ VEPKernel.prPathString(source).basename }
	}

	load { |kernel, options, action, onError|
		var fail = { |cause| VEPServer(server).prFail(nil, cause); onError.value(cause) };
		case
			{ given.isNumber } { kernel.generate(given, action, fail, options) }
			{ given.isKindOf(Buffer).not } { kernel.read(given, 0, -1, action, fail, options) }
			{ copyPath.notNil } { kernel.read(copyPath, 0, -1, action, fail, options) }
			{ given.bufnum.isNil or: { allocator !== server.bufferAllocator } } {
				onError.value("VEPdef: its Buffer has been freed, or is from before a reboot. Give it a source again".warn)
			}
			{ this.prCopyBuffer; kernel.fromBuffer(given, 0, -1, action, fail, options) }
	}

	// The kernel stays out of this, since the message may never reach its server.
	loadMsg { |id, options, completionMessage|
		var paths = if(given.isString) { [given] } { given };
		var args = case
			{ given.isNumber } { [\generate, id, given] }
			{ given.isKindOf(Buffer) } { [\fromBuffer, id, given.bufnum] }
			{ [\read, id, paths[0]] ++ paths.drop(1).collect([\file, _]).flatten(1) };
		^VEPServer.message(args ++ VEPServer.pairs(options), completionMessage)
	}

	asCode {
		^if(given.isKindOf(Buffer)) { "%.cachedBufferAt(%)".format(server.asCompileString, given.bufnum) } { given.asCompileString }
	}

	discard {
		copyPath !? { File.delete(copyPath) };
		copyPath = nil;
		ShutDown.remove(this)
	}

	doOnShutDown { this.discard }

	prCopyBuffer {
		if(server.isLocal.not) { ^this };
		copyPath = PathName.tmp +/+ "vep-%-buffer-%.wav".format(thisProcess.pid, numCopies = numCopies + 1);
		server.sendMsg('/b_write', given.bufnum, copyPath, "wav", "float", -1, 0, 0);
		ShutDown.add(this)
	}

	*prIsPath { |object| ^object.isString or: { object.isKindOf(PathName) } }

	*prCheckBuffer { |buffer, server|
		if(buffer.bufnum.isNil) { Error("the Buffer has been freed").throw };
		if(buffer.server !== server) { Error("the Buffer is on '%', not on '%'".format(buffer.server.name, server.name)).throw }
	}
}
