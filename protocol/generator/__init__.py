"""Writes the encoders, decoders and dispatch tables of both sides from vk.xml."""
