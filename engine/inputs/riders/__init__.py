"""Those who need a ride: households with no car, and the people in facilities. And what there is to carry them."""
