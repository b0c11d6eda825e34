"""From recorded channels to checked, zeroed signals of shaft position, bending and angle."""
