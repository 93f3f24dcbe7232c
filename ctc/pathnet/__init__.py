"""Pathnet, the editor. Operations are pure functions on the databases; `view` puts them under the mouse."""
