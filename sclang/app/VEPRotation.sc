// An orientation as a unit quaternion, with x ahead, y to the left and z up.
// VEPTracker converts and combines its orientations with it.
// Inner class.
VEPRotation {
	var <w, <x, <y, <z;

	*new { |w = 1, x = 0, y = 0, z = 0|
		var length = [w, x, y, z].asFloat.squared.sum.sqrt;
		^super.newCopyArgs(w / length, x / length, y / length, z / length)
	}

	*fromDegrees { |yaw = 0, pitch = 0, roll = 0|
		var half = [yaw, pitch, roll].degrad / 2;
		// Raising the nose turns backwards about an axis that points to the left.
		^this.new(half[0].cos, 0, 0, half[0].sin)
		* this.new(half[1].cos, 0, half[1].sin.neg, 0)
		* this.new(half[2].cos, half[2].sin, 0, 0)
	}

	* { |b|
		^VEPRotation(
			(w * b.w) - (x * b.x) - (y * b.y) - (z * b.z),
			(w * b.x) + (x * b.w) + (y * b.z) - (z * b.y),
			(w * b.y) - (x * b.z) + (y * b.w) + (z * b.x),
			(w * b.z) + (x * b.y) - (y * b.x) + (z * b.w)
		)
	}

	inverse { ^VEPRotation(w, x.neg, y.neg, z.neg) }

	// Yaw, pitch and roll.
	degrees {
		var rise = 2 * ((x * z) - (w * y));
		// Looking straight up or down, yaw and roll are one turn; it is given to yaw.
		if(rise.abs > (1 - 1e-12)) { ^[(2 * atan2(z, w)).raddeg.wrap(-180.0, 180.0), 90.0 * rise.sign, 0.0] };
		^[
			atan2(2 * ((w * z) + (x * y)), 1 - (2 * (y.squared + z.squared))),
			rise.asin,
			atan2(2 * ((w * x) + (y * z)), 1 - (2 * (x.squared + y.squared)))
		].raddeg
	}
}
