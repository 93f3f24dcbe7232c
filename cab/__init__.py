"""Vehicle physics, automation, protection, simulated drivers, and the driver's views."""
