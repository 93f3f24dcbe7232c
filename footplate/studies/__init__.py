"""Planning a study, seating its participants, and piloting it."""
