// A window in which to choose a VEPdef's room from a folder, shape it, see it and play through it.
VEPReverbPanel {
	// The pictures wait until a slider has rested for this long, as they take the server longer than a load.
	classvar restSeconds = 0.1, defaultSeconds = 2.5, gainSpec;
	var <server, <def, <folder, <names, <window, <views;
	var player, ownsDef, wantsSound = false, listing, rest;
	var status, pictures, controls, meter;

	*initClass {
		Class.initClassTree(ControlSpec);
		gainSpec = ControlSpec(-60, 12)
	}

	*new { |server, folder, source, out = 0, def|
		if(server.isKindOf(VEPdef)) { def = server; server = nil };
		if(folder.isKindOf(VEPdef)) { def = folder; folder = nil };
		if(def.notNil and: { def.isKindOf(VEPdef).not }) { def = VEPdef(def, server: server) };
		^super.new.prInit(def !? (_.server) ? server ? Server.default, def, folder, source, out)
	}

	synth { ^player.synth }
	wet { ^player.get(\wet) }
	gain { ^player.get(\gain) }
	kernel { ^if(def.isLoaded) { def.kernel } }
	analysis { ^pictures.analysis }
	waveGraph { ^pictures.kernelView.waveGraph }
	decayGraph { ^pictures.decayGraph }
	selected { ^this.prIndexOf(def.prLoadedSource) !? { |index| names[index] } }

	code {
		^"% // VEPReverb.ar(in, %, %, mul: %.dbamp)".format(def.asCode, def.name.asCompileString, this.wet.round(0.01), this.gain.round(0.1))
	}

	wet_ { |share|
		player.set(\wet, share.asFloat.clip(0, 1));
		this.prDefer { this.prShowSettings }
	}

	gain_ { |decibels|
		player.set(\gain, gainSpec.constrain(decibels));
		this.prDefer { this.prShowSettings }
	}

	folder_ { |path| this.prList(path, true) }

	select { |nameOrIndex|
		var index = if(nameOrIndex.isNumber) { nameOrIndex.asInteger } { names.indexOfEqual(nameOrIndex.asString) };
		if(index.isNil or: { names[index].isNil }) { ^"VEPReverbPanel: the list has no response %".format(nameOrIndex).warn };
		this.prDefer { views[\list].value = index };
		def.source = this.prPathOf(names[index])
	}

	generate { if(def.source.isNumber) { def.set(\seed, (def.get(\seed) ? 0) + 1) } { def.source = defaultSeconds } }

	play {
		wantsSound = true;
		this.prDefer { views[\play].value = 1 };
		this.prWhenBooted {
			player.prepare;
			server.sync;
			if(wantsSound) {
				player.set(\kernel, if(def.isLoaded) { def.id } { -1 }).play;
				meter.follow(player.synth)
			}
		}
	}

	stop { player.stop }

	close { this.prDefer { window.close } }

	// Cmd-period drops whatever was deferred, so the pictures are asked for again.
	doOnCmdPeriod {
		player.forget;
		this.prShowPicturesSoon
	}

	doOnServerQuit { player.forget }

	update { |changer, what, cause|
		if(what == \loaded) {
			player.set(\kernel, def.id);
			pictures.forget
		};
		this.prDefer {
			this.prShowSettings;
			if(what == \failed) { status.complain(cause) };
			if(what == \loaded or: { what == \room and: { def.source.isNil } }) { this.prShowRoom }
		};
		if(what != \room or: { def.source.isNil }) { this.prShowPicturesSoon }
	}

	prInit { |argServer, argDef, argFolder, source, out|
		server = argServer;
		names = [];
		argFolder = argFolder !? { VEPKernel.prPathString(argFolder) };
		player = VEPReverbPlayer(server, source, out).onStop_ {
			wantsSound = false;
			meter.follow(nil);
			this.prDefer { views[\play].value = wantsSound.binaryValue }
		};
		ownsDef = argDef.isNil;
		def = argDef ?? { VEPdef.prScratch(\room, server) };
		this.prMakeWindow;
		this.prShowSettings;
		this.prShowRoom;
		this.prShowPicturesSoon;
		def.addDependant(this);
		CmdPeriod.add(this);
		ServerQuit.add(this, server);
		if(argFolder.isNil and: { def.source.isString }) { argFolder = def.source.dirname };
		case
			{ argFolder.notNil } { this.prList(argFolder, def.source.isNil) }
			{ ownsDef } { this.generate };
		// A room that has a name may be playing to an audience.
		if(ownsDef) { this.play }
	}

	prDefer { |function| VEPLook.defer(window, function) }

	prWhenBooted { |function|
		this.prDefer {
			server.waitForBoot({ if(window.isClosed.not) { function.value } }, onFailure: {
				this.stop;
				this.prComplain("The server '%' does not boot. The post window tells why.".format(server.name))
			})
		}
	}

	prComplain { |cause| this.prDefer { status.complain(cause) } }

	// The folder and its list change only if it can be read.
	prList { |path, selects|
		var request = listing = VEPKernel.prPathString(path).copy;
		this.prWhenBooted {
			VEPKernel.list(server, request,
				{ |found| this.prDefer { if(listing === request) { this.prShowFolder(request, found, selects) } } },
				{ |cause| this.prComplain(cause) })
		}
	}

	// The server has listed a relative folder from its own working folder, where a VEPdef would start from the document's.
	prPathOf { |name|
		^if(server.isLocal and: { folder[0] != $~ }) { VEPText.resolve(folder, File.getcwd) } { folder } +/+ name
	}

	prIndexOf { |source|
		var stem = folder !? { this.prPathOf("") };
		^if(source.isString and: { stem.notNil } and: { source.beginsWith(stem) }) { names.indexOfEqual(source.drop(stem.size)) }
	}

	prShowFolder { |path, found, selects|
		var kept;
		folder = path;
		names = found;
		kept = this.prIndexOf(def.source);
		views[\folder].string = path;
		views[\list].items_(names).value_(kept);
		case
			{ names.isEmpty } { status.complain("% holds no responses.".format(path)) }
			{ selects } { this.select(kept ? 0) }
	}

	prShowRoom {
		var source = def.prLoadedSource;
		if(def.isLoaded.not) {
			views[\title].string = "";
			^status.say(if(def.source.isNil) { "Choose a folder of responses, or generate a room." } { "Waiting for the server" })
		};
		views[\title].string = this.selected ?? { VEPRoomSource.title(source, def.get(\seed)) };
		if(def.isLoading.not) { views[\list].value = this.prIndexOf(source) };
		status.say(def.kernel.prSummary)
	}

	prShowPicturesSoon {
		var own = rest = Object.new;
		{ if(rest === own and: { window.isClosed.not }) { pictures.show(this.kernel) } }.defer(restSeconds)
	}

	prShowSettings {
		controls.refresh;
		views[\wet].value = this.wet;
		views[\wetText].string = "% \\% wet".format((this.wet * 100).round.asInteger);
		views[\gain].value = gainSpec.unmap(this.gain);
		views[\gainText].string = VEPAnalysis.prText(this.gain, 1, "dB");
		views[\code].string_(this.code).setProperty(\cursorPosition, 0)
	}

	prMakeWindow {
		window = VEPLook.window("VEP reverb:" + if(ownsDef) { server.name } { def }, 1140 @ 780);
		status = VEPStatusLine.new;
		meter = VEPMeter(2);
		controls = VEPRoomControls(def);
		pictures = VEPRoomPictures({ |analysis| controls.analysis = analysis }, { |cause| this.prComplain(cause) });
		views = this.prMakeViews.putAll(pictures.views, controls.views);
		window.layout = VEPLook.page(
			[HLayout(
				VEPLook.section("Rooms", VLayout(HLayout([views[\folder], stretch: 1], views[\browse]), views[\list], views[\generate]))
				.fixedWidth_(280),
				[VLayout(VLayout(views[\title], status.view).spacing_(0), [pictures.layout, stretch: 1], controls.section), stretch: 1]
			), stretch: 1],
			HLayout([views[\code], stretch: 1], views[\post]),
			HLayout(views[\play], views[\source], 8, VEPLook.label("Dry / wet"), [views[\wet], stretch: 1], views[\wetText],
				VEPLook.label("Gain"), [views[\gain], stretch: 1], views[\gainText], [meter.layout, stretch: 2])
		);
		window.onClose = {
			def.removeDependant(this);
			CmdPeriod.remove(this);
			ServerQuit.remove(this, server);
			player.free;
			if(ownsDef) { def.prDiscard }
		};
		views[\list].focus;
		window.front
	}

	prMakeViews {
		^IdentityDictionary[
			\folder -> TextField().toolTip_("A folder of responses. Press Return to read it").action_ { |view| this.folder = view.string },
			\browse -> VEPLook.button("Folder...", { FileDialog({ |path| this.folder = path }, nil, 2, 0, true) }).enabled_(server.isLocal),
			// A long name loses its middle, in place of a scroll bar.
			\list -> ListView().setProperty(\horizontalScrollBarPolicy, 1).setProperty(\textElideMode, 2).setProperty(\spacing, 2)
			.action_ { |view| view.value !? { this.select(view.value) } },
			\generate -> VEPLook.button("Generate a room", { this.generate }),
			\title -> VEPLook.title,
			\status -> status.view,
			\code -> TextField().setProperty(\readOnly, true).font_(Font.monospace(12)),
			\post -> VEPLook.button("Post code", { this.code.postln }),
			\play -> VEPLook.playButton(this),
			\source -> VEPLook.menu(player.sourceNames, { |index| player.set(\source, index) }).fixedWidth_(130),
			\wet -> VEPLook.slider { |value| this.wet = value },
			\wetText -> VEPLook.label.fixedWidth_(76),
			\gain -> VEPLook.slider { |value| this.gain = gainSpec.map(value) },
			\gainText -> VEPLook.label.fixedWidth_(62),
			\meter -> meter
		]
	}
}
