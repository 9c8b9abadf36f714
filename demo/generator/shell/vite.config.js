import { lading } from 'lading/vite';

export default { plugins: [lading()] };
