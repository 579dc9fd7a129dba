"""The laws that the package ships, one short file each."""
