// Waits until no VEPdef is loading.
~settle = { |server|
	server = server ? s;
	server.sync;
	~waitUntil.({ VEPdef.all(server).every { |def| def.isLoading.not } }, "the loads");
	server.sync
};

~stats = { |server|
	var stats;
	VEPServer(server).stats { |info| stats = info };
	~waitUntil.({ stats.notNil }, "the figures");
	stats
};

// ~dry, from a buffer, through a room with a mix of 0.25.
~dryInRoom = { |buffer, room| VEPReverb.ar(PlayBuf.ar(1, buffer) * (Phasor.ar(0, 1, 0, 1e6) < 2000), room, 0.25) };

// Starts a new synth by way of an event, and writes what it plays to NAME.out.wav. A VEPdef goes in as a control.
~record = { |name, room, server|
	var dry, take, isOver = false;
	server = server ? s;
	dry = Buffer.read(server, ~dry);
	take = Buffer.alloc(server, 5120, 2);
	SynthDef(\take, {
		RecordBuf.ar(~dryInRoom.(dry, if(room.isKindOf(VEPdef)) { \room.kr } { room }), take, loop: 0, doneAction: 2)
	}).add.send(server);
	2.do { server.sync };
	Pbind(\instrument, \take, \server, server, \room, Pseq([room]), \sendGate, false, \callback, { |event|
		Node.basicNew(server, event[\id][0]).onFree { isOver = true }
	}).asStream.next(Event.default).put(\latency, nil).play;
	~waitUntil.({ isOver }, name);
	take.write(~folder +/+ name ++ ".out.wav", "wav", "float");
	server.sync;
	[dry, take].do(_.free)
};

~errorOf = { |function|
	var message = "no error";
	try { function.value } { |error| message = error.what };
	message
};

~reboot = {
	var pid = s.pid;
	s.reboot;
	~waitUntil.({ s.pid.notNil and: { s.pid != pid } and: { s.serverRunning } }, "the reboot");
	s.sync
};
