// Opens each window on something worth seeing, and saves its picture in the folder ~pictures.
var save = { |name, window|
	var isDrawn = false, path = ~pictures +/+ "VEP-" ++ name ++ ".png";
	// sclang hangs if it takes a picture of a window that has yet to be drawn.
	window.drawFunc_ { isDrawn = true }.refresh;
	~waitUntil.({ isDrawn }, "the window to be drawn");
	0.3.wait;
	// For a PNG, the lowest quality is the best compression.
	Image.fromWindow(window).write(path, "png", 0).free;
	~check.(File.exists(path), path + "is written");
	window.close
};

var reverbPanel = {
	var panel, rooms = ["booth" -> 0.3, "cave" -> 6, "chamber" -> 1.4, "club" -> 0.8, "hall" -> 2.4, "tank" -> 9];
	File.mkdir("~/rooms".standardizePath);
	rooms.do { |room, seed|
		var kernel = VEPKernel.generate(s, room.value, options: (seed: seed));
		s.sync;
		kernel.write("~/rooms/%.wav".format(room.key));
		s.sync;
		kernel.free
	};
	panel = VEPReverbPanel(s, "~/rooms", { Ringz.ar(Impulse.ar([3, 4]), [660, 880], 0.5, 0.3) });
	panel.window.setInnerExtent(1040, 680);
	~waitUntil.({ panel.selected.notNil }, "the first room");
	panel.select("hall.wav");
	panel.def.set(\predelay, 0.03, \highCut, 6000);
	~waitUntil.({ panel.def.isLoading.not }, "the hall");
	1.wait;
	~waitUntil.({ panel.analysis.notNil and: { panel.decayGraph.curve.notEmpty } and: { panel.waveGraph.isComplete } }, "the hall's graphs");
	panel.window
};

var kernelPlot = {
	var plot = VEPKernel.read(s, "~/rooms/hall.wav").plot(bounds: Rect(0, 0, 800, 420));
	~waitUntil.({ plot.views[\wave].isComplete }, "the outline");
	plot.mode = \decibels;
	plot.parent
};

var setPlot = {
	var set = VEPSet.kemar(s), plot = VEPSetPlot("KEMAR", Rect(0, 0, 800, 420));
	s.sync;
	set.getPositions { |positions| defer { plot.show(set, positions) } };
	~waitUntil.({ plot.views[\graph].positions.notEmpty }, "the directions");
	plot.window
};

var crossPanel = {
	var drums = { Decay2.ar(Impulse.ar(6), 0.002, 0.15) * PinkNoise.ar }, chord = { Saw.ar([57, 60, 64].midicps, 0.1).sum };
	var panel = VEPCrossPanel(s, drums, chord);
	~waitUntil.({ panel.synth.notNil }, "the panel's synth");
	1.wait;
	panel.window
};

var pieceWindow = {
	var piece, window;
	VEPDemo.write("~/demo", { |path| piece = VEP(path) });
	~waitUntil.({ piece.notNil }, "the demonstration");
	window = piece.gui.window;
	piece.play(6).tracker.set(30);
	~waitUntil.({ piece.position > 7 }, "the piece to play");
	window
};

save.("angles", ~anglesWindow.value);
save.("reverb-panel", reverbPanel.value);
save.("kernel-plot", kernelPlot.value);
save.("set-plot", setPlot.value);
save.("cross-panel", crossPanel.value);
save.("piece-window", pieceWindow.value);
