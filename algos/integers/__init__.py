"""Matrices over the integers, through their images modulo primes."""
