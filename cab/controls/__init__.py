"""From keys and joystick to commands. Only `devices` knows pyglet."""
