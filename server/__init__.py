"""The world, its pacing, the network hub and client, and the recorder."""
