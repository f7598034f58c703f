"""Measurements in time: voltammograms, charges and discharges, holds and rests."""
