"""Times: which columns hold them, how they are written, their zones and their calendars."""
