"""What a generation is; making, checking, publishing and upgrading one."""
