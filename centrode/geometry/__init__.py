"""The mathematics. Points are complex numbers and angles are radians; nothing here knows a file or a part."""
