// A window in which to browse a folder of responses, see them and play through them.
VEPReverbPanel {
	classvar gainSpec;
	var <server, <folder, <names, <selected, <kernel, <analysis;
	var <window, <views, <waveGraph, <decayGraph;
	var player, wantsSound = false, isLoading = false, wanted, listing, channel = 0, octave;

	*initClass {
		Class.initClassTree(ControlSpec);
		gainSpec = ControlSpec(-60, 12)
	}

	*new { |server, folder, source, out = 0|
		^super.new.prInit(server ? Server.default, folder, source, out)
	}

	synth { ^player.synth }
	wet { ^player.get(\wet) }
	gain { ^player.get(\gain) }

	wet_ { |share|
		player.set(\wet, share.asFloat.clip(0, 1));
		this.prDefer { this.prShowLevels }
	}

	gain_ { |decibels|
		player.set(\gain, gainSpec.constrain(decibels));
		this.prDefer { this.prShowLevels }
	}

	// The folder and its list change only if it can be read.
	folder_ { |path|
		var request = listing = VEPKernel.prPathString(path).copy;
		this.prWhenBooted {
			VEPKernel.list(server, request,
				{ |found| this.prDefer { if(listing === request) { this.prShowFolder(request, found) } } },
				{ |cause| this.prSay(cause) })
		}
	}

	select { |nameOrIndex|
		var index = if(nameOrIndex.isNumber) { nameOrIndex.asInteger } { names.indexOfEqual(nameOrIndex.asString) };
		if(index.isNil or: { names[index].isNil }) { ^"VEPReverbPanel: the list has no response %".format(nameOrIndex).warn };
		wanted = [folder +/+ names[index], names[index]];
		this.prDefer { views[\list].value = index };
		this.prLoadWanted
	}

	play {
		wantsSound = true;
		this.prDefer { views[\play].value = 1 };
		this.prWhenBooted {
			player.prepare;
			if(kernel.isNil and: { isLoading.not } and: { selected.notNil }) { this.select(selected) };
			server.sync;
			if(wantsSound) { player.play }
		}
	}

	stop { player.stop }

	close { defer { window.close } }

	// Cmd-period drops whatever was deferred, so the pictures are asked for again.
	doOnCmdPeriod {
		player.forget;
		this.prDefer { this.prShowKernel }
	}

	doOnServerQuit {
		player.forget;
		player.set(\kernel, -1);
		kernel = wanted = nil;
		isLoading = false
	}

	prInit { |argServer, argFolder, source, out|
		server = argServer;
		names = [];
		argFolder = argFolder !? { VEPKernel.prPathString(argFolder) };
		player = VEPReverbPlayer(server, source, out).onStop_ {
			wantsSound = false;
			this.prDefer { views[\play].value = wantsSound.binaryValue }
		};
		this.prMakeWindow;
		this.prShowLevels;
		CmdPeriod.add(this);
		ServerQuit.add(this, server);
		if(argFolder.isNil) { this.prSay("Choose a folder of responses.") } { this.folder = argFolder };
		this.play
	}

	prDefer { |function| defer { if(window.isClosed.not) { function.value } } }

	prWhenBooted { |function|
		this.prDefer { server.waitForBoot({ if(window.isClosed.not) { function.value } }, onFailure: { this.stop }) }
	}

	prSay { |text| this.prDefer { views[\status].string = text } }

	prShowFolder { |path, found|
		var kept = if(path == folder) { found.indexOfEqual(selected) };
		folder = path;
		names = found;
		views[\folder].string = path;
		views[\list].items = names;
		if(names.isEmpty) { this.prSay("This folder holds no responses.") } { this.select(kept ? 0) }
	}

	// One load at a time, so that running down the list reads only where it stops.
	prLoadWanted {
		var path, name, settle, fail;
		if(isLoading or: { wanted.isNil }) { ^this };
		#path, name = wanted;
		wanted = nil;
		isLoading = true;
		settle = { isLoading = false; this.prLoadWanted };
		fail = { |cause, failed| failed.free; this.prSay(cause); settle.value };
		VEPKernel.read(server, path, 0, -1, { |loaded| this.prAdopt(loaded, name); settle.value }, fail, VEPdef.defaultOptions)
	}

	prAdopt { |loaded, name|
		var rate = (loaded.sourceRate / 1000).asStringPrec(5);
		var length = if(loaded.duration < 0.1) { VEPAnalysis.prText(loaded.duration * 1000, 2, "ms") } {
			VEPAnalysis.prText(loaded.duration, 2, "s")
		};
		if(window.isClosed) { wanted = nil; ^loaded.free };
		player.set(\kernel, loaded.id);
		kernel.free;
		kernel = loaded;
		selected = name;
		analysis = nil;
		channel = channel.min(kernel.numChannels - 1);
		this.prDefer {
			views[\title].string = name;
			views[\status].string = "%, %, % kHz".format(VEPRoomSource.describe(loaded.info), length, rate);
			this.prShowKernel
		}
	}

	prShowKernel {
		var shown = [kernel, channel];
		if(kernel.isNil) { ^this };
		views[\channel].items_(kernel.numChannels.collect { |number| "Channel" + number }).value_(channel);
		waveGraph.show(kernel, channel);
		kernel.analyze({ |result|
			this.prDefer { if(shown == [kernel, channel]) { analysis = result; this.prShowTable; this.prShowCurve } }
		}, channel, { |cause| this.prSay(cause) })
	}

	prShowTable {
		var table = views[\table], rows = analysis.rows;
		if(table.numItems != rows.size) {
			table.clear;
			rows.do { |row| table.addItem(row) };
			table.currentItem = table.itemAt(0)
		};
		rows.do { |row, index| table.itemAt(index).strings = row }
	}

	prShowCurve {
		var shown = [analysis, octave];
		if(kernel.isNil or: { analysis.isNil }) { ^this };
		kernel.getDecayCurve({ |curve|
			this.prDefer { if(shown == [analysis, octave]) { decayGraph.show(curve, analysis, octave) } }
		}, analysis.channel, octave, onError: { |cause| this.prSay(cause) })
	}

	prShowLevels {
		views[\wet].value = this.wet;
		views[\wetText].string = "% \\% wet".format((this.wet * 100).round.asInteger);
		views[\gain].value = gainSpec.unmap(this.gain);
		views[\gainText].string = VEPAnalysis.prText(this.gain, 1, "dB")
	}

	prMakeWindow {
		var label = { |text| StaticText().string_(text) };
		window = Window("VEP reverb:" + server.name, Rect(100, 80, 1140, 640));
		window.view.palette = QPalette.dark;
		this.prMakeViews;
		window.layout = VLayout(
			HLayout(label.("Folder"), [views[\folder], stretch: 1], views[\browse]),
			[HLayout(
				views[\list],
				[VLayout(
					HLayout([VLayout(views[\title], views[\status]).spacing_(2), stretch: 1], views[\channel]),
					[waveGraph.view, stretch: 1],
					HLayout(label.("Zoom"), views[\zoom], 12, label.("Position"), views[\position]),
					[HLayout([decayGraph.view, stretch: 1], views[\table]), stretch: 1]
				), stretch: 1]
			), stretch: 1],
			HLayout(views[\play], views[\source], 16, label.("Dry / wet"), views[\wet], views[\wetText],
				label.("Gain"), views[\gain], views[\gainText])
		).margins_(14).spacing_(10);
		window.onClose = {
			CmdPeriod.remove(this);
			ServerQuit.remove(this, server);
			player.free;
			kernel.free;
			kernel = nil
		};
		window.front
	}

	prMakeViews {
		var slider = { |action|
			Slider().orientation_(\horizontal).fixedHeight_(22).background_(Color.gray(0.17)).knobColor_(VEPGraph.accent)
			.action_ { |view| action.value(view.value) }
		};
		// A StaticText would take a file's name for HTML if it looked like that.
		var plainText = { StaticText().setProperty(\textFormat, 0) };
		waveGraph = VEPWaveGraph().action_ { views[\zoom].value = waveGraph.zoom; views[\position].value = waveGraph.position };
		decayGraph = VEPDecayGraph();
		views = IdentityDictionary[
			\folder -> TextField().action_ { |view| this.folder = view.string },
			\browse -> Button().states_([["Choose..."]]).enabled_(server.isLocal).action_ {
				FileDialog({ |path| this.folder = path }, nil, 2, 0, true)
			},
			// A long name loses its middle, in place of a scroll bar.
			\list -> ListView().fixedWidth_(260).setProperty(\horizontalScrollBarPolicy, 1).setProperty(\textElideMode, 2)
			.setProperty(\spacing, 2).action_ { |view| view.value !? { this.select(view.value) } },
			\title -> plainText.value.font_(Font.sansSerif(16, true)),
			\status -> plainText.value,
			\channel -> PopUpMenu().fixedWidth_(110).action_ { |view| channel = view.value; this.prShowKernel },
			\zoom -> slider.({ |value| waveGraph.zoom = value }),
			\position -> slider.({ |value| waveGraph.position = value }),
			\table -> this.prMakeTable,
			\play -> Button().states_([["Play"], ["Stop", Color.black, VEPGraph.highlight]]).fixedSize_(80 @ 28).action_ { |view|
				if(view.value == 1) { this.play } { this.stop }
			},
			\source -> PopUpMenu().items_(player.sourceNames).fixedSize_(150 @ 28).action_ { |view| player.set(\source, view.value) },
			\wet -> slider.({ |value| this.wet = value }),
			\wetText -> StaticText().fixedWidth_(86),
			\gain -> slider.({ |value| this.gain = gainSpec.map(value) }),
			\gainText -> StaticText().fixedWidth_(62)
		]
	}

	prMakeTable {
		var table = TreeView().columns_(VEPAnalysis.headings).font_(Font.sansSerif(12)).fixedWidth_(426).minHeight_(200);
		table.setProperty(\rootIsDecorated, false);
		table.toolTip = "Choose a band to see its decay. A dash means not measurable.";
		#[58, 58, 58, 58, 66, 66, 56].do { |width, column| table.setColumnWidth(column, width) };
		^table.onItemChanged_ {
			var row = table.currentItem !? (_.index) ? 0;
			octave = if(row > 0) { VEPAnalysis.allOctaves[row - 1] };
			this.prShowCurve
		}
	}
}
