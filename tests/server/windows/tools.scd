// A UserView as it is on the screen: a function from x and y to a pixel's colour.
~photograph = { |view|
	var draw = view.drawFunc, isDrawn = false, image, width, pixels;
	// sclang hangs if it takes a picture of a view that has yet to be drawn.
	view.drawFunc_ { draw.value(view); isDrawn = true }.refresh;
	~waitUntil.({ isDrawn }, "the view to be drawn");
	image = Image.fromWindow(view, view.bounds.moveTo(0, 0));
	view.drawFunc = draw;
	width = image.width;
	pixels = Int32Array.newClear(width * image.height);
	image.loadPixels(pixels).free;
	{ |x, y| pixels[(y.asInteger * width) + x.asInteger] }
};

~isColor = { |pixel, color| (Image.pixelToColor(pixel).asArray - color.asArray).keep(3).abs.maxItem < 0.02 };

~stats = {
	var stats;
	VEPServer(s).stats { |info| stats = info };
	~waitUntil.({ stats.notNil }, "the figures");
	stats
};
