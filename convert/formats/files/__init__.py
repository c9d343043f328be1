"""What all formats share: files, text, XML, JSON and spreadsheets."""
