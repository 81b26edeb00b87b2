"""The builder: from bodies and joints to plates, a stack, a frame and hardware."""
