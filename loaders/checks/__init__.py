"""What only all the loaded inputs together can show: names spelled two ways, several days, and repeated tables."""
