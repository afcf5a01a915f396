"""A module for each topic of the demo. Each declares its scenes with `kaserisk_site.demo.stage.scene`."""
