// Each room is one tap on each side, so a level shows which one plays.
var meter = Bus.control(s, 4), dirt, rooms;
var listen = { { Out.kr(meter, A2K.kr(In.ar(~out, 4))) }.play(s, addAction: \addAfter) };
var hears = { |event, expected, what|
	var levels;
	dirt.playEvent(event);
	// The change has had its time, so that what should stay is seen to stay.
	0.1.wait;
	~waitUntil.({
		meter.getn(4, { |values| levels = values });
		s.sync;
		levels.notNil and: { (levels - (expected.extend(4, 0) * 0.25)).abs.maxItem < 2e-3 }
	}, what)
};

~out = Bus.audio(s, 4);
dirt = ~makeDirt.value;
listen.value;
VEPDirt(dirt, "rooms");
rooms = VEPDirt(dirt, "rooms");
~settle.value;
~check.(rooms.names == ["a.wav", "b.wav", "more/St Mary.wav"] and: { ~stats.value[\kernels] == 3 }, "the folder is loaded");
~check.(dirt.orbits.every { |orbit| orbit.globalEffects.count { |effect| effect.name == \dirt_vep } == 1 }, "each orbit has one");

hears.((), [0, 0], "no reverb without a send");
hears.((vep: 0.5), [0.5, 0.5], "the first room, levelled");
hears.((vep: 1, veproom: \b), [-1, -1], "a room by name");
hears.((vep: 1, veproom: \st_mary), [1, -1], "a name in a subfolder");
hears.((vep: 1, veproom: '4'), [-1, -1], "an index as a word, wrapped");
hears.((vep: 1, veproom: 2.0), [1, -1], "an index");
2.do { hears.((vep: 1, veproom: \typo), [1, -1], "the room to stay") };
VEPdef(\mine, "rooms/b.wav", (gain: 0.5));
hears.((vep: 1, veproom: \mine, orbit: 1), [1, -1, -0.5, -0.5], "a VEPdef in the other orbit");
hears.((orbit: 1), [1, -1], "the send to close");

CmdPeriod.clearClocks = false;
CmdPeriod.run;
3.do { s.sync };
listen.value;
hears.((vep: 1, veproom: \st_mary), [1, -1], "the room after Cmd-period");

VEPDirt(dirt, "nowhere");
s.sync;
hears.((vep: 1, veproom: \b), [-1, -1], "the old folder, when the new one is missing");
VEPDirt(dirt);
~settle.value;
~check.(rooms.roomAt(0).duration > 2 and: { ~stats.value[\kernels] == 2 }, "without a folder there is a generated room");

rooms.free;
~waitUntil.({ ~stats.value.atAll([\kernels, \units]) == [1, 0] }, "free to leave only the user's room")
