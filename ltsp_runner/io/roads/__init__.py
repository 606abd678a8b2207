"""Travel times from an OpenStreetMap extract. It needs the extra `roads`."""
