"""What every layer needs: errors, translation, durable writes, format versions and a cache."""
