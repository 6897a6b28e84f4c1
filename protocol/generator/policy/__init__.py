"""What vk.xml cannot say, as small tables.

A command goes by its stem: its name without "vk" and without "KHR" or "EXT", which promotion to core takes away.
A structure goes by any of its names. An entry that the installed headers do not know is passed over.
"""
