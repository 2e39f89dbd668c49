"""The dashboard: pages, controls, figures and routes. It holds no mathematics."""
