"""A piecewise linear trend on given change points, and its least-squares fit."""
