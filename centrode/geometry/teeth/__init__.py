"""Conjugate teeth on any two curves that roll on each other.

One imaginary rack rolls on both pitch curves, so the flanks that its straight sides cut drive each
other exactly. Each wheel is given by its pitch curve, with the arc length as the parameter and the
material on the left. Every array has one entry a flank, so all teeth are cut at once.

depth   how far to the left of the pitch line a point of the rack is; it also names the point of the
        flank that this point cuts. Tips have negative depths.
side    +1 for the flank that faces along the pitch curve, -1 for the one that faces back
form    the depth at which the flank hands over to the fillet
land    the top of a tooth or the floor of a gap: a stretch parallel to the pitch curve
foot    the arc length of the nearest point of the pitch curve

`flanks` has the rack, `fillets` the root side, `tips` the tip side, and `mesh` puts two wheels together.
`relief` finds the tips that crowd the mate, and `stress` what a load does to the teeth.
"""
