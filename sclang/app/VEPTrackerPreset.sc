// The messages that one program sends or expects for a head's orientation.
// Inner class.
VEPTrackerPreset {
	classvar <names = #[opentrack, iem, sparta, nvsonic];
	// `routes` pairs each address with its formats. `port` is where the program sends until it is told otherwise.
	var <name, <port, <routes;

	*named { |name|
		^switch(name.asString.toLower.asSymbol,
			\opentrack, { this.prOpentrack },
			\iem, { this.prSceneRotator },
			\scenerotator, { this.prSceneRotator },
			\sparta, { this.prSparta },
			\nvsonic, { this.prNvsonic },
			{ VEPInputError("there is no tracker preset %; the presets are %".format(name.cs, names.join(", "))).throw }
		)
	}

	*knowing { |address| ^names.select { |name| this.named(name).routes.any { |route| route.key == address } } }

	// The program can send to another port, so this is no reason to stop.
	openPort {
		if(port.notNil and: { thisProcess.openUDPPort(port).not }) {
			"VEPTracker: %'s usual port % is in use; have it send to port %".format(name, port, NetAddr.langPort).postln
		}
	}

	// Its yaw grows to the right and is the turn about y, its pitch is the turn about x, and z points ahead.
	*prOpentrack { ^this.newCopyArgs(\opentrack, 53101, [this.prRoute('/bridge/quat', "w -y -z x")]) }

	// The plugin turns the scene by roll, pitch and yaw about fixed axes, with a pitch that grows downward.
	// The head has turned the opposite way.
	*prSceneRotator {
		var angles = VEPTrackerFormat("-yaw pitch -roll", sequence: "roll pitch yaw");
		^this.newCopyArgs(\iem, nil, this.prPluginRoutes("/SceneRotator/", angles, "quaternions"))
	}

	// Its angles are the head's, with a pitch that grows downward. The plugin displays a quaternion with other axes
	// than it turns by, so the quaternion is taken as the nvsonic bridge sends it there: as the scene's.
	*prSparta { ^this.newCopyArgs(\sparta, 9000, this.prPluginRoutes("/", VEPTrackerFormat("yaw -pitch roll"), "quaternion")) }

	// The bridge has a preset for each receiver, and starts with the first of these.
	*prNvsonic {
		^this.newCopyArgs(\nvsonic, 7120, [
			this.prRoute('/quaternion', "w -x -y -z"),
			this.prRoute('/SceneRotator/quaternions', "w -x -y -z"),
			this.prRoute('/quaternions', "w y -z -x"),
			this.prRoute('/ypr', "yaw -pitch roll"),
			this.prRoute('/rendering/htrpy', "roll pitch -yaw"),
			this.prRoute('/orientation', "-yaw pitch roll"),
			this.prRoute('/3DTI-OSC/receiver/pry', "pitch roll -yaw", 180 / 3.14),
			// These go from 0 to 1.
			this.prRoute('/yaw', "yaw", 360, 0.5),
			this.prRoute('/pitch', "pitch", 360, 0.5),
			this.prRoute('/roll', "-roll", 360, 0.5)
		])
	}

	*prRoute { |address ... format| ^address -> [VEPTrackerFormat(*format)] }

	// A plugin takes each of its parameters alone, too.
	*prPluginRoutes { |stem, angles, quaternionName|
		var quaternion = VEPTrackerFormat("w -x -y -z");
		var route = { |name, format| (stem ++ name).asSymbol -> [format] };
		^[route.("ypr", angles), route.(quaternionName, quaternion)]
		++ angles.names.collect { |name, i| route.(name, angles.part(i)) }
		++ quaternion.names.collect { |name, i| route.("q" ++ name, quaternion.part(i)) }
	}
}
