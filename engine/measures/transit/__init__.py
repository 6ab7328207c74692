"""A timetable for the fleet: the bus evacuation problem (Bish 2011; Goerigk, Grün and Heßler 2013), in traffic.

`dispatch` goes through these modules in order:

- `places` puts pick-up points, depots and destinations on the roads, and `driving` finds ways between them.
- `legs` tabulates those ways, `groups` divides the riders by when they are ready, and `problem` holds both.
- `search` gives each vehicle its calls, by the `moves` of ruin and recreate and the `costs` of a vehicle's day.
- `timetable` drives those calls road by road. `bound` proves what no timetable beats, and `needs` sizes the fleet.
"""
